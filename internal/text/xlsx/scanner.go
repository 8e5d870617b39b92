package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// A scanner walks the XML of a workbook's parts, one after another. It stands in for encoding/xml, which takes
// half a minute to find that a workbook is beyond the limits, and keeps whatever it is sent.
// After a failure it finds no more elements.
type scanner struct {
	source io.Reader // nil once it is drained
	buffer []byte
	unread []byte // a part of buffer
	err    error
	// tags and size count for the whole workbook.
	tags, size int

	// name and attributes are those of the latest start tag. They are valid until the next move.
	name, attributes []byte
	isEmpty          bool // that tag ends its element too
	// open holds the names of the open elements. Only the first depth count.
	open  [maxDepth][]byte
	depth int
}

var errDamaged = errors.New("it is cut short or damaged")

func (s *scanner) start(source io.Reader) {
	if s.buffer == nil {
		s.buffer = make([]byte, maxToken)
	}
	s.source, s.unread, s.depth, s.isEmpty = source, nil, 0, false
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *scanner) is(name string) bool { return string(s.name) == name }

// children moves to the start tag of each child of the current element, and then past its end.
func (s *scanner) children(yield func() bool) {
	for depth := s.depth; s.depth >= depth && s.step(nil); {
		if s.name != nil && s.depth == depth+1 && !yield() {
			return
		}
	}
}

// each is children for those of one name.
func (s *scanner) each(name string) func(yield func() bool) {
	return func(yield func() bool) {
		s.children(func() bool { return !s.is(name) || yield() })
	}
}

// appendText adds the text of the current element, and moves past its end.
func (s *scanner) appendText(text []byte) []byte {
	for depth := s.depth; s.depth >= depth && s.step(&text); {
		if len(text) > maxToken {
			s.fail(errLongToken)
		}
	}
	return text
}

// step moves over one tag, and adds the text before it to text, unless that is nil.
func (s *scanner) step(text *[]byte) bool {
	if s.name = nil; s.isEmpty {
		s.isEmpty, s.depth = false, s.depth-1
		return s.err == nil
	}
	for s.err == nil {
		start := 0
		if len(s.unread) == 0 || s.unread[0] != '<' { // Most tags follow another at once.
			start = bytes.IndexByte(s.unread, '<')
		}
		if start >= 0 {
			if length := tagLength(s.unread[start:]); length > 0 {
				if text != nil && start > 0 {
					*text = appendUnescaped(*text, s.unread[:start])
				}
				s.take(s.unread[start+1:start+length-1], text)
				s.unread = s.unread[start+length:]
				return s.err == nil
			}
		}
		if s.source == nil {
			if s.depth > 0 || bytes.IndexByte(s.unread, '<') >= 0 {
				s.fail(errDamaged)
			}
			return false
		}
		s.fill()
	}
	return false
}

func (s *scanner) fill() {
	end := copy(s.buffer, s.unread)
	if end == len(s.buffer) {
		s.fail(errLongToken)
	}
	for end < len(s.buffer) && s.source != nil {
		n, err := s.source.Read(s.buffer[end:])
		if end, s.size = end+n, s.size+n; err != nil {
			if s.source = nil; !errors.Is(err, io.EOF) {
				s.fail(err)
			}
		}
	}
	if s.unread = s.buffer[:end]; s.size > maxUnpackedSize { // Decoding may make a part longer.
		s.fail(errUnpackedSize)
	}
}

const cdata = "![CDATA["

// tagLength returns the length of the tag that starts text, or 0 if its end is not there.
func tagLength(text []byte) int {
	upTo := func(end string) int {
		if at := bytes.Index(text, []byte(end)); at >= 0 {
			return at + len(end)
		}
		return 0
	}
	switch {
	case len(text) < 2 || text[1] != '!' && text[1] != '?':
	case text[1] == '?':
		return upTo("?>")
	case bytes.HasPrefix(text, []byte("<!--")):
		return upTo("-->")
	case bytes.HasPrefix(text, []byte("<"+cdata)):
		return upTo("]]>")
	}
	var quote byte
	for at, c := range text {
		switch {
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '>':
			return at + 1
		case c == '"' || c == '\'':
			quote = c
		}
	}
	return 0
}

// take is given a tag without its angle brackets.
func (s *scanner) take(tag []byte, text *[]byte) {
	switch s.tags++; {
	case s.tags > maxTags:
		s.fail(beyond("the workbook has more than %d million XML tags besides its values", maxTags/1_000_000))
	case len(tag) == 0:
		s.fail(errDamaged)
	case tag[0] == '!' || tag[0] == '?':
		if inner, ok := bytes.CutPrefix(tag, []byte(cdata)); ok && text != nil {
			*text = append(*text, bytes.TrimSuffix(inner, []byte("]]"))...)
		}
	case tag[0] == '/':
		if name, _ := cutName(tag[1:]); s.depth == 0 || !bytes.Equal(name, s.open[s.depth-1]) {
			s.fail(errDamaged)
		}
		s.depth--
	case s.depth == maxDepth:
		s.fail(beyond("the XML nests more than %d levels deep", maxDepth))
	default:
		if s.isEmpty = tag[len(tag)-1] == '/'; s.isEmpty {
			tag = tag[:len(tag)-1]
		}
		if s.name, s.attributes = cutName(tag); len(s.name) > maxName {
			s.fail(errDamaged)
			return
		}
		if !s.isEmpty {
			s.open[s.depth] = append(s.open[s.depth][:0], s.name...)
		}
		s.depth++
	}
}

// cutName returns the name that starts text, without the prefix of its namespace.
func cutName(text []byte) (name, rest []byte) {
	start, end := 0, 0
	for ; end < len(text) && text[end] > ' ' && text[end] != '='; end++ {
		if text[end] == ':' {
			start = end + 1
		}
	}
	return text[start:end], text[end:]
}

// nextAttribute takes one off the start tag. The value is still escaped. The name is empty after the last.
func (s *scanner) nextAttribute() (name, value []byte) {
	all := bytes.TrimSpace(s.attributes)
	name, rest := cutName(all)
	if len(name) == 0 {
		return nil, nil
	}
	if bytes.HasPrefix(all, []byte("xmlns:")) { // xmlns:r is not r.
		name = all[:len(all)-len(rest)]
	}
	for at, c := range rest {
		if c == '"' || c == '\'' {
			value, s.attributes, _ = bytes.Cut(rest[at+1:], rest[at:at+1])
			return name, value
		}
	}
	s.fail(errDamaged)
	return nil, nil
}

// attribute returns the value of one, or "".
func (s *scanner) attribute(wanted string) string {
	defer func(all []byte) { s.attributes = all }(s.attributes)
	for name, value := s.nextAttribute(); name != nil; name, value = s.nextAttribute() {
		if string(name) == wanted {
			return string(appendUnescaped(nil, value))
		}
	}
	return ""
}

// number reads an index. It is 0 if there is none.
func (s *scanner) number(text []byte) int {
	if len(text) == 0 {
		return 0
	}
	n, err := strconv.Atoi(string(bytes.TrimSpace(text)))
	if err != nil || n < 0 {
		s.fail(fmt.Errorf("%.20q stands in place of a number", text))
		return 0
	}
	return n
}

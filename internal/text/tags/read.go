package tags

import (
	"bufio"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
	"github.com/plcmon/plcmon/internal/text/xlsx"
)

const (
	// maxTags bounds a list, with its arrays written out.
	maxTags = 200_000
	// MaxElements is the length of the longest array that is written out.
	MaxElements   = 10_000
	maxNameLength = 1000
)

// Read returns the tags of a list in their order, each name once. It tells the kind of list by its content.
// The error starts with the path, and the line if there is one.
func Read(path string) ([]Tag, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	l := &list{path: path, index: map[string]int{}, constants: map[string]int{}}
	content := bufio.NewReader(file)
	if mark, _ := content.Peek(len(xlsx.Mark)); string(mark) == xlsx.Mark { // a failure comes again with the text
		err = l.readWorkbook(content)
	} else {
		var text string
		if text, err = textfile.ReadAll(path, content, textfile.MaxSize); err == nil {
			err = l.readText(text)
		}
	}
	switch {
	case errors.Is(err, errNoHeadings):
		return nil, l.errorAt(1, "%v", err)
	case err != nil:
		return nil, err
	case len(l.tags) == 0:
		return nil, l.errorAt(1, "this list has no tags; add some, or name another file")
	}
	for i := range l.tags {
		l.tags[i].settle()
	}
	return l.tags, nil
}

// list collects the tags of one file.
type list struct {
	path string
	tags []Tag
	// index finds a tag by the key of its name.
	index map[string]int
	// added counts the tags, repeated ones included.
	added int
	// constants holds the integers that can bound an array, by the keys of their names.
	constants map[string]int
}

func (l *list) readText(text string) error {
	switch {
	case startsXML().MatchString(text):
		return l.readXML(text)
	case strings.Contains(strings.ToUpper(text), "VAR_GLOBAL") && startsGlobals().MatchString(text):
		return l.readGlobals(text, l.stem(), 1)
	}
	return l.readDelimited(text)
}

// stem names a list of global variables that does not name itself.
func (l *list) stem() string { return strings.TrimSuffix(filepath.Base(l.path), filepath.Ext(l.path)) }

func (l *list) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", l.path, line, names.Printable(fmt.Sprintf(format, args...)))
}

func (l *list) tooMany(line int) error {
	return l.errorAt(line, "the list has more than %d tags; leave out those that no requirement needs", maxTags)
}

// add keeps one tag of each name. If two differ, neither is used, since nothing says which is meant.
func (l *list) add(t Tag) error {
	if t.Name == "" {
		return nil
	}
	if len(t.Name) > maxNameLength {
		return l.errorAt(t.Line, "the name %s is longer than %d bytes; shorten it", names.Quote(t.Name), maxNameLength)
	}
	key := names.Key(t.Name)
	if l.added++; l.added > maxTags {
		return l.tooMany(t.Line)
	}
	if i, ok := l.index[key]; ok {
		if first := &l.tags[i]; !first.IsLike(t) {
			first.spoil("another tag has the same name, on line %d; give each its own name", t.Line)
		}
		return nil
	}
	l.index[key] = len(l.tags)
	l.tags = append(l.tags, t)
	return nil
}

package traces

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/internal/decimal"
)

var (
	vcdStart     = regexp.MustCompile(`^\s*\$(date|version|timescale|comment|scope|var)\s`)
	vcdTimescale = regexp.MustCompile(`^(\d{1,6})([munpf]?s)$`)
)

func isVCD(head []byte) bool { return vcdStart.Match(head) }

// vcd reads a value change dump (IEEE 1364). It declares its signals first and is in time order, so it streams.
type vcd struct {
	*input
	words     *bufio.Scanner
	line      int
	channels  *channels
	variables []vcdVariable // by channel
	tick      time.Duration
	exponent  string // makes up for a tick below a nanosecond
	now       time.Duration
	cell      []byte
	declared  int // bytes of names
}

const (
	maxDeclaredSize = 64 << 20
	aliasSize       = 16 // beside its text, which it shares
)

type vcdVariable struct {
	width  int
	signed bool
}

func openVCD(in *input) (rowSource, error) {
	text, err := in.decode(in.all())
	if err != nil {
		return nil, err
	}
	s := newSamples(in)
	v := &vcd{input: in, words: bufio.NewScanner(text), line: 1, channels: &s.channels, tick: in.TimeUnit}
	v.words.Split(v.splitWords)
	in.ofChanges, in.numbers.ungrouped, in.found.Form = true, true, in.encoding+" text"
	if err := v.readDeclarations(); err != nil {
		return nil, err
	}
	return s.stream(v.next)
}

// splitWords is bufio.ScanWords, and counts lines.
func (v *vcd) splitWords(data []byte, atEOF bool) (int, []byte, error) {
	start := 0
	for ; start < len(data) && data[start] <= ' '; start++ {
		if data[start] == '\n' {
			v.line++
		}
	}
	end := start
	for end < len(data) && data[end] > ' ' {
		end++
	}
	if end == start || end == len(data) && !atEOF {
		return start, nil, nil
	}
	return end, data[start:end], nil
}

func (v *vcd) word() ([]byte, error) {
	if v.words.Scan() && v.words.Err() == nil {
		return v.words.Bytes(), nil
	}
	if err := v.words.Err(); errors.Is(err, bufio.ErrTooLong) {
		return nil, v.errorf(v.line, "a word is longer than the limit of %d KiB; is it the right file?", bufio.MaxScanTokenSize>>10)
	} else if err != nil {
		return nil, v.locate(err)
	}
	return nil, io.EOF
}

// neededWord is word where the file must not end.
func (v *vcd) neededWord() ([]byte, error) {
	word, err := v.word()
	if errors.Is(err, io.EOF) {
		err = v.errorf(v.line, "the file ends in the middle of a declaration or a value; is it cut short?")
	}
	return word, err
}

// section returns the first words before the next $end.
func (v *vcd) section() (words []string, err error) {
	const maxKept, maxWords = 16, 1_000_000
	for range maxWords {
		word, err := v.neededWord()
		if err != nil || string(word) == "$end" {
			return words, err
		}
		if len(words) < maxKept {
			words = append(words, string(word))
		}
	}
	return nil, v.errorf(v.line, "a comment or declaration has more than %d words, up to here; is its $end missing?", maxWords)
}

func (v *vcd) readDeclarations() error {
	const deepest, maxDeclarations = 100, 1_000_000
	var scopes []string
	for range maxDeclarations {
		word, err := v.neededWord()
		if err != nil {
			return err
		}
		keyword := string(word)
		if keyword[0] != '$' {
			return v.errorf(v.line, "expected a declaration such as $var, not %s; is $enddefinitions missing?", names.Quote(keyword))
		}
		words, err := v.section()
		switch {
		case err != nil:
		case keyword == "$enddefinitions" && v.tick == 0:
			return v.errorf(v.line, "no $timescale such as 1ms gives the unit of time; give --time-unit")
		case keyword == "$enddefinitions":
			return nil
		case keyword == "$timescale" && v.TimeUnit == 0:
			v.setTimescale(strings.Join(words, ""))
		case keyword == "$scope" && len(scopes) == deepest:
			return v.errorf(v.line, "scopes nest deeper than the limit of %d; export fewer", deepest)
		case keyword == "$scope":
			scopes = append(scopes, strings.Join(words[min(1, len(words)):], " "))
		case keyword == "$upscope" && len(scopes) > 0:
			scopes = scopes[:len(scopes)-1]
		case keyword == "$var":
			err = v.declare(scopes, words)
		}
		if err != nil {
			return err
		}
	}
	return v.errorf(v.line, "the file has more than the limit of %d declarations; export fewer signals", maxDeclarations)
}

func (v *vcd) setTimescale(text string) {
	if parts := vcdTimescale.FindStringSubmatch(text); parts != nil {
		count, _ := strconv.Atoi(parts[1])
		v.exponent = map[string]string{"ps": "e-3", "fs": "e-6"}[parts[2]]
		v.tick = time.Duration(count) * max(unitCalled(parts[2]), time.Nanosecond)
	}
}

// declare takes a variable such as: reg 4 $ counter [3:0]. It answers to its name with any number of its scopes.
func (v *vcd) declare(scopes, words []string) error {
	if len(words) < 4 {
		return v.errorf(v.line, "a $var needs a type, a width, a code and a name; complete or remove it")
	}
	kind, code, name := words[0], words[2], strings.Join(words[3:], "")
	if open := strings.LastIndexByte(name, '['); open > 0 && strings.Contains(name[open:], ":") {
		name = name[:open]
	}
	path := append(slices.Clone(scopes), name)
	whole := strings.Join(path, ".")
	channel, err := v.channels.add(v.line, code, whole)
	if err != nil {
		return err
	}
	first := v.channels.all[channel].name
	if v.declared += len(whole) + len(path)*aliasSize; v.declared > maxDeclaredSize {
		return v.errorf(v.line, "with their scopes, the names up to here take more than the limit of %d MiB; export fewer signals", maxDeclaredSize>>20)
	}
	for _, part := range path {
		v.aliases[first], whole = append(v.aliases[first], whole), whole[min(len(whole), len(part)+1):]
	}
	if channel == len(v.variables) {
		width, _ := strconv.Atoi(words[1])
		v.variables = append(v.variables, vcdVariable{width, kind == "integer"})
		switch {
		case kind == "real" || kind == "string":
			v.types[first] = typeCalled(kind)
		case width > 64:
			v.types[first] = String
		case width > 1:
			v.types[first] = Int
		default:
			v.types[first] = Bool
		}
	}
	return nil
}

func (v *vcd) next() (sample, error) {
	for range maxIdleLines {
		word, err := v.word()
		switch {
		case err != nil:
			return sample{}, err
		case word[0] == '#':
			return v.readTime(word)
		case word[0] != '$':
			return v.readChange(word)
		case string(word) != "$end" && !bytes.HasPrefix(word, []byte("$dump")):
			if _, err := v.section(); err != nil {
				return sample{}, err
			}
		}
	}
	return sample{}, v.tooLongIdle(v.line)
}

func (v *vcd) readTime(word []byte) (sample, error) {
	v.cell = append(append(v.cell[:0], word[1:]...), v.exponent...)
	n, _, err := decimal.Scale(v.cell, int64(v.tick))
	if err != nil || n > latest || n < -latest {
		return sample{}, v.errorf(v.line, "%s is not a time within 100 years; correct it, or the $timescale", names.Quote(string(word)))
	}
	v.now = time.Duration(n)
	return sample{instant{at: v.now}, onlyTime, v.line, nil}, nil
}

func (v *vcd) readChange(word []byte) (s sample, err error) {
	form, code := word[0]|0x20, word[1:]
	if form == 'b' || form == 'r' || form == 's' {
		v.cell = append(v.cell[:0], word[1:]...)
		if code, err = v.neededWord(); err != nil {
			return s, err
		}
	} else {
		form, v.cell = 'b', append(v.cell[:0], word[0])
	}
	channel, isDeclared := v.channels.byKey[string(code)]
	if !isDeclared {
		return s, v.errorf(v.line, "no $var declares the code %s; declare it, or remove the value", names.Quote(string(code)))
	}
	switch variable := v.variables[channel]; {
	case len(v.channels.all[channel].signals) == 0, form == 'r':
	case form == 's' && string(v.cell) != "x":
		if text, err := strconv.Unquote(`"` + string(v.cell) + `"`); err == nil {
			v.cell = append(v.cell[:0], text...)
		}
	case bytes.ContainsAny(v.cell, "xXzZuUwW-"):
		v.cell = v.cell[:0]
	case len(v.cell) > 1:
		v.cell = variable.appendDecimal(v.cell[:0], string(v.cell))
	}
	return sample{instant{at: v.now}, channel, v.line, v.cell}, nil
}

// appendDecimal writes bits as a cell that suits a signal of any numeric type.
func (v vcdVariable) appendDecimal(cell []byte, bits string) []byte {
	n, err := strconv.ParseUint(bits, 2, 64)
	switch {
	case err != nil, !v.signed && n>>63 != 0:
		return append(append(cell, "2#"...), bits...)
	case v.signed && len(bits) == v.width && bits[0] == '1':
		n |= ^uint64(0) << v.width
	}
	return strconv.AppendInt(cell, int64(n), 10)
}

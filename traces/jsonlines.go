package traces

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/delimited"
	"github.com/plcmon/plcmon/internal/text/names"
)

var (
	jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)
	// notFinite is what Python writes, though JSON has no such numbers.
	notFinite = regexp.MustCompile(`(":\s*)(NaN|-?Infinity)`)
)

func isJSONLines(head []byte) bool { return jsonStart.Match(head) }

// frameJSONLines makes a table of a file with an object on each line. Its keys are the headings.
func (t *table) frameJSONLines() error {
	text, err := t.decode(t.source.Peek())
	if err != nil {
		return err
	}
	columns := map[string]int{}
	lines := newJSONLines(text)
	for isEnough := false; !isEnough && len(columns) < maxChannels; {
		err := lines.next(func(key, _ string) {
			if _, seen := columns[key]; !seen {
				columns[key], t.headings = len(t.headings), append(t.headings, key)
			}
		}, func(string) {})
		if _, isFault := errors.AsType[*delimited.Error](err); isFault {
			return t.locate(err)
		}
		isEnough = err != nil || lines.line%rowsExamined == 0 && t.hasAllKeys()
	}
	if len(t.headings) == 0 {
		return t.noScans()
	}
	// A signal that a line leaves out keeps its value. A time or a quality belongs to its own line.
	t.isHeld = make([]bool, len(t.headings))
	for i, key := range t.headings {
		_, kind := qualityHeading(key)
		t.isHeld[i] = !t.isLong() && (kind == "" || t.wanted()(key)) && timeRank(key) == notTime && names.Key(key) != names.Key(t.TimeColumn)
	}
	t.separator, t.numbers.ungrouped, t.found.Form = '\t', true, "JSON Lines"
	keys := slices.Sorted(maps.Keys(columns))
	t.convert = func(text io.Reader) io.Reader {
		return &jsonTable{
			lines: newJSONLines(text), columns: columns, keys: keys, isHeld: t.isHeld, where: t.where, marksLeftOut: t.needsOrder,
			cells: make([]string, len(keys)), setOn: make([]int, len(keys)),
		}
	}
	return nil
}

func (t *table) hasAllKeys() bool {
	if t.isLong() || t.surveying {
		return t.isLong()
	}
	_, err := t.match(t.headings, 0, false)
	return err == nil
}

type jsonLines struct {
	scanner *bufio.Scanner
	line    int
}

func newJSONLines(text io.Reader) *jsonLines {
	scanner := bufio.NewScanner(text)
	scanner.Buffer(nil, delimited.MaxRow)
	return &jsonLines{scanner: scanner}
}

// next gives each value of the next line to take. Those in nested objects and arrays get keys such as a.b[0].
// An array or a null replaces all that was under its key, so forget is first told how those keys start.
func (l *jsonLines) next(take func(key, cell string), forget func(prefix string)) error {
	if !l.scanner.Scan() || l.scanner.Err() != nil {
		if err := l.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			return &delimited.Error{Line: l.line + 1, Message: fmt.Sprintf("the line is longer than the limit of %d MiB; write an object on each line", delimited.MaxRow>>20)}
		} else if err != nil {
			return err
		}
		return io.EOF
	}
	l.line++
	line := bytes.Trim(l.scanner.Bytes(), " \t\r\x1A\uFEFF")
	if len(line) == 0 {
		return nil
	}
	isValid := json.Valid(line)
	if !isValid {
		line = notFinite.ReplaceAll(line, []byte(`$1"$2"`))
		isValid = json.Valid(line)
	}
	if line[0] != '{' || !isValid {
		return &delimited.Error{Line: l.line, Message: "the line is not one whole JSON object; write an object on each line (is the file cut short?)"}
	}
	if len(bytes.Trim(line, "{} \t")) == 0 {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.UseNumber()
	return flatten(decoder, "", take, forget)
}

func flatten(decoder *json.Decoder, key string, take func(key, cell string), forget func(prefix string)) error {
	if len(key) > maxNameLength {
		return fmt.Errorf("a key is longer than the limit of %d bytes; shorten it", maxNameLength)
	}
	token, err := decoder.Token()
	open, isNested := token.(json.Delim)
	switch {
	case err != nil:
		return err
	case token == nil:
		forget(key + ".")
		forget(key + "[")
		take(key, "")
		return nil
	case !isNested:
		take(key, fmt.Sprint(token))
		return nil
	case open == '[':
		forget(key + "[")
	}
	for i := 0; decoder.More(); i++ {
		inner := fmt.Sprintf("%s[%d]", key, i)
		if open == '{' {
			if token, err = decoder.Token(); err != nil {
				return err
			}
			inner = strings.TrimPrefix(fmt.Sprint(key, ".", token), ".")
		}
		if err := flatten(decoder, inner, take, forget); err != nil {
			return err
		}
	}
	_, err = decoder.Token()
	return err
}

// jsonTable reads as tab-separated text, with a line for each line of JSON.
type jsonTable struct {
	lines   *jsonLines
	columns map[string]int
	keys    []string // those of columns, sorted
	isHeld  []bool
	where   *rowFilter
	chosen  []string // the cells after the last line that where chose
	cells   []string
	setOn   []int // the line that last gave each cell
	text    bytes.Buffer
	// marksLeftOut has no value held, since the line above is not the one before in time.
	marksLeftOut bool
}

func (j *jsonTable) Read(p []byte) (int, error) {
	if j.text.Len() == 0 {
		if err := j.convertLine(); err != nil {
			return 0, err
		}
	}
	return j.text.Read(p)
}

func (j *jsonTable) convertLine() error {
	var fault string
	forgot := false
	for i := 0; j.marksLeftOut && i < len(j.cells); i++ {
		j.cells[i] = leftOut
	}
	err := j.lines.next(func(key, cell string) {
		column, isKnown := j.columns[key]
		switch {
		case isKnown && j.setOn[column] == j.lines.line:
			fault = "the key " + names.Quote(key) + " comes twice; remove one"
		case isKnown:
			j.cells[column], j.setOn[column] = cell, j.lines.line
		default:
			if _, kind := qualityHeading(key); kind != "" {
				fault = "the quality " + names.Quote(key) + " first comes here, too late to be applied; give it on the first line too"
			}
		}
	}, func(prefix string) {
		for at, _ := slices.BinarySearch(j.keys, prefix); at < len(j.keys) && strings.HasPrefix(j.keys[at], prefix); at++ {
			j.cells[j.columns[j.keys[at]]], forgot = "", true
		}
	})
	if err != nil {
		return err
	}
	if fault != "" {
		return &delimited.Error{Line: j.lines.line, Message: fault}
	}
	if forgot || slices.Contains(j.setOn, j.lines.line) {
		for i := range j.cells {
			j.text.WriteString(`"` + strings.ReplaceAll(j.cell(i), `"`, `""`) + "\"\t")
		}
	}
	// The values of one machine must not be held into the lines of another.
	switch {
	case j.where == nil:
	case j.where.chooses(len(j.cells), j.cell):
		j.chosen = append(j.chosen[:0], j.cells...)
	default:
		clear(j.cells)
		copy(j.cells, j.chosen)
	}
	return j.text.WriteByte('\n')
}

func (j *jsonTable) cell(column int) string {
	if j.setOn[column] != j.lines.line && (!j.isHeld[column] || j.where.reads(column)) {
		return ""
	}
	return j.cells[column]
}

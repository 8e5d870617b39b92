package configs

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/plcmon/plcmon/internal/text/names"
)

// Text from a web page or a word processor brings characters that the eye takes for others, or does not see.
// YAML then fails on another line, or not at all. Any of them may be meant, so none is a fault by itself:
// it is named as the cause of an error, or else in a warning.

// maxOddities is about how many of them are noted.
const maxOddities = 1000

// oddity is one such character of the file.
type oddity struct {
	at   position
	char rune
	// isSuspect says that it is seldom meant where it stands.
	isSuspect bool
}

// lookAlike is a kind of character.
type lookAlike struct {
	chars, name string
	// plain is what to type in its place, or 0.
	plain rune
}

const (
	curlyQuotes = "“”„‟‘’‚‛″′＂＇´"
	dashes      = "‐‑‒–—―−﹣－"
	bullets     = "•◦▪▫●○■·‣⁃\uF0B7\uF0A7" // The last two are Word's.
	// lineBreaks end a line for YAML, but not for most editors.
	lineBreaks = "\u0085\u2028\u2029"
)

var lookAlikes = []lookAlike{
	{"\u00A0\u202F\u2007", "a no-break space", ' '},
	{"\u200B\u2060", "a zero-width space", 0},
	{"\uFEFF", "a byte-order mark", 0},
	{"\u00AD", "a soft hyphen", 0},
	{lineBreaks + "\v\f", "a special line break", '\n'},
	{"‘’‚‛′＇´‹›", "a typographic quote", '\''},
	{"“”„‟″＂«»", "a typographic quote", '"'},
	{dashes, "a typographic dash", '-'},
	{bullets, "a bullet", '-'},
	{"：꞉∶﹕︰", "a look-alike of the colon", ':'},
	{"，、", "a look-alike of the comma", ','},
	{"∕⁄", "a look-alike of the slash", '/'},
	{"。․", "a look-alike of the dot", '.'},
	{"…", "an ellipsis", 0},
	{"ﬀﬁﬂﬃﬄ", "a ligature", 0},
}

// kindOf describes a character that is not what it seems. Its name is empty for any other.
func kindOf(char rune) lookAlike {
	if ' ' <= char && char <= '~' || char == '\t' {
		return lookAlike{}
	}
	if i := slices.IndexFunc(lookAlikes, func(k lookAlike) bool { return strings.ContainsRune(k.chars, char) }); i >= 0 {
		return lookAlikes[i]
	}
	switch {
	case unicode.Is(unicode.Zs, char):
		return lookAlike{name: "a special space", plain: ' '}
	case isInvisible(char):
		return lookAlike{name: "an invisible character"}
	case isFullWidth(char):
		return lookAlike{name: "a full-width character"}
	}
	return lookAlike{}
}

func isInvisible(char rune) bool {
	const brailleBlank = '\u2800'
	return char == brailleBlank || char != ' ' && char != '\t' &&
		unicode.In(char, unicode.Z, unicode.Cc, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

func (o oddity) describe() (what, remedy string) {
	what = fmt.Sprintf("%s (%U)", cmp.Or(kindOf(o.char).name, "a Cyrillic or Greek letter among Latin ones"), o.char)
	switch plain := plainForm(o.char); {
	case plain == ' ':
		return what, "type a plain space in its place"
	case plain == '\n':
		return what, "type a plain line break in its place"
	case o.char == '：':
		return what, "type a plain : and a space in its place"
	case plain != o.char:
		return what, fmt.Sprintf("type a plain %c in its place", plain)
	case isInvisible(o.char):
		return what, "delete it"
	}
	return what, "type this part again by hand"
}

func (l *loader) findOddities(text string) {
	for i, line := range splitLines(text) {
		if len(l.oddities) < maxOddities {
			l.oddities = append(l.oddities, odditiesOf([]rune(line), i+1)...)
		}
	}
}

func splitLines(text string) []string {
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
}

// suspects returns each suspect character once, at its first place.
func (l *loader) suspects() (firsts []oddity) {
	for _, o := range l.oddities {
		if o.isSuspect && !slices.ContainsFunc(firsts, func(first oddity) bool { return first.char == o.char }) {
			firsts = append(firsts, o)
		}
	}
	return firsts
}

// notice describes an oddity, and says where the same character is suspect later on.
func (l *loader) notice(first oddity) string {
	var later []int
	for _, o := range l.oddities {
		if o.isSuspect && o.char == first.char && o.at.Line > first.at.Line {
			later = append(later, o.at.Line)
		}
	}
	what, remedy := first.describe()
	if later = slices.Compact(later); len(later) == 1 {
		remedy += fmt.Sprintf(", and do the same on line %d", later[0])
	} else if len(later) > 1 {
		remedy += fmt.Sprintf(", and do the same on %s, from line %d on", names.Count(int64(len(later)), "more line"), later[0])
	}
	return fmt.Sprintf("here is %s, as in text from a web page or a word processor; %s", what, remedy)
}

// warnings tells of the suspect characters that no fault names.
func (l *loader) warnings() (all []string) {
	for _, o := range l.suspects() {
		isNamed := func(f fault) bool { return f.at == o.at || l.oddityIn(f.at) != nil && l.oddityIn(f.at).char == o.char }
		if !slices.ContainsFunc(l.faults, isNamed) {
			all = append(all, fmt.Sprintf("%s: %s, unless it is meant", l.place(o.at), l.notice(o)))
		}
	}
	return all
}

// odditiesOf follows quotes and comments as YAML does, as far as one line shows them.
func odditiesOf(line []rune, number int) (found []oddity) {
	var quote, last rune // last is the latest visible character
	inComment := false
	for i, char := range line {
		if len(found) == maxOddities {
			break
		}
		o := oddity{at: position{number, i + 1}, char: char}
		startsValue := quote == 0 && (last == 0 || strings.ContainsRune(":-[{,", last) && line[i-1] != '-')
		switch {
		case char != '\t' && unicode.IsControl(char) || strings.ContainsRune(lineBreaks, char):
			o.isSuspect = true
		case inComment:
			continue
		case isInvisible(char):
			o.isSuspect = !mayBeMeant(line, i)
		case char == quote && (quote == '\'' || line[i-1] != '\\'):
			quote = 0
		case startsValue && (char == '"' || char == '\''):
			quote = char
		case char == '#':
			inComment = quote == 0 && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t')
		case strings.ContainsRune(curlyQuotes, char):
			o.isSuspect = startsValue || last == '=' // as in ns=3;s="DB1"
		case strings.ContainsRune(dashes+bullets, char):
			o.isSuspect = last == 0
		}
		if o.isSuspect || kindOf(char).name != "" || isAmongLatin(line, i) {
			found = append(found, o)
		}
		if char != ' ' && char != '\t' && !isInvisible(char) {
			last = char
		}
	}
	return found
}

// mayBeMeant reports whether an invisible character is a space between two words, or belongs to another script, as in Persian.
func mayBeMeant(line []rune, i int) bool {
	before, after := neighbours(line, i)
	isText := func(char rune) bool { return !strings.ContainsRune(" \t:,[]{}#-\"'", char) }
	if unicode.Is(unicode.Zs, line[i]) {
		return isText(before) && isText(after)
	}
	return before > unicode.MaxASCII && !isInvisible(before) && (isText(after) || unicode.Is(unicode.Variation_Selector, line[i]))
}

func isAmongLatin(line []rune, i int) bool {
	before, after := neighbours(line, i)
	return unicode.In(line[i], unicode.Cyrillic, unicode.Greek) && (unicode.Is(unicode.Latin, before) || unicode.Is(unicode.Latin, after))
}

// neighbours gives a space for either end of the line.
func neighbours(line []rune, i int) (before, after rune) {
	before, after = ' ', ' '
	if i > 0 {
		before = line[i-1]
	}
	if i+1 < len(line) {
		after = line[i+1]
	}
	return before, after
}

// oddityIn returns the first oddity of the key or value that starts at a position, or nil.
func (l *loader) oddityIn(at position) *oddity {
	i := slices.IndexFunc(l.oddities, func(o oddity) bool {
		return o.at.Line == at.Line && at.Column <= o.at.Column && o.at.Column < at.Column+l.lengths[at]
	})
	if i < 0 {
		return nil
	}
	return &l.oddities[i]
}

// suspectIfMissing is for a file that is opened later, when an error could not name the cause.
func (l *loader) suspectIfMissing(file scalar) {
	if o := l.oddityIn(file.At); o != nil {
		if _, err := os.Stat(l.beside(file.Text)); err != nil {
			o.isSuspect = true
		}
	}
}

// noteLengths records how far each key and value reaches, quotes included.
func (l *loader) noteLengths(node *yaml.Node) {
	if node.Kind == yaml.ScalarNode {
		l.lengths[at(node)] = utf8.RuneCountInString(node.Value)
		if node.Style != 0 {
			l.lengths[at(node)] += len(`""`)
		}
	}
	for _, child := range node.Content {
		l.noteLengths(child)
	}
}

// cause returns what to add to the message of a fault.
func (l *loader) cause(f fault) string {
	o := l.oddityIn(f.at)
	if o == nil || f.message == l.notice(*o) {
		return ""
	}
	what, remedy := o.describe()
	return fmt.Sprintf(" (it has %s in column %d; %s)", what, o.at.Column, remedy)
}

func yamlError(text string) error { return yaml.Unmarshal([]byte(text), new(yaml.Node)) }

// blameSuspects reports the suspect characters if YAML gets further without them.
func (l *loader) blameSuspects(text string) {
	// A plain quote in place of a curly one would change the error, even if that has another cause.
	suspects := slices.DeleteFunc(l.suspects(), func(o oddity) bool { return strings.ContainsRune(curlyQuotes, o.char) })
	plain := strings.Map(func(char rune) rune {
		switch {
		case !slices.ContainsFunc(suspects, func(o oddity) bool { return o.char == char }):
			return char
		case isInvisible(char) && plainForm(char) != ' ':
			return -1
		}
		return plainForm(char)
	}, text)
	if fmt.Sprint(yamlError(plain)) != fmt.Sprint(yamlError(text)) {
		for _, o := range suspects {
			l.fault(o.at, "%s", l.notice(o))
		}
	}
}

// blameOddity reports the oddities that make the text invalid YAML: those of each line that cannot keep them.
func (l *loader) blameOddity(text string) {
	lines, plain := splitLines(text), splitLines(text)
	var firsts []oddity
	for _, o := range l.oddities {
		if at := o.at.Line - 1; len(firsts) == 0 || firsts[len(firsts)-1].at.Line != o.at.Line {
			spaced := strings.ReplaceAll(lines[at], "：", "： ") // It has a space built in.
			plain[at], firsts = strings.Map(plainForm, spaced), append(firsts, o)
		}
	}
	isValid := func() bool { return yamlError(strings.Join(plain, "\n")) == nil }
	if len(firsts) == 0 || !isValid() {
		return
	}
	for _, o := range firsts[:min(len(firsts), maxFaults)] {
		at := o.at.Line - 1
		mended := plain[at]
		if plain[at] = lines[at]; !isValid() {
			plain[at] = mended
			l.fault(o.at, "%s", l.notice(o))
		}
	}
}

// plainForm returns the character that a look-alike stands for.
func plainForm(char rune) rune {
	switch kind := kindOf(char); {
	case kind.plain != 0:
		return kind.plain
	case isFullWidth(char):
		return char - '！' + '!'
	}
	return char
}

func isFullWidth(char rune) bool { return '！' <= char && char <= '～' }

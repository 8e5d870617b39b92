package configs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/plcmon/plcmon/internal/text/names"
)

// scalar is a value exactly as it was written, but for what the environment fills in.
type scalar struct {
	// Unset names a variable in it that the environment lacks.
	Unset string
	Text  string
	// Written is the text with its ${NAME}s, if it has any.
	Written string
	At      position
}

func (s scalar) given() bool      { return s.Text != "" }
func (s scalar) isExpanded() bool { return s.Written != "" }

// quoted is how a message shows s. What came from the environment may be secret.
func (s scalar) quoted() string { return names.Quote(cmp.Or(s.Written, s.Text)) }

// decode fills the entries through viper. Left to read the file itself, viper would lose every line number,
// take "poll: 10" for 10 ns and 00017 for 15. So it is handed a tree of checked keys and untouched scalars.
func (l *loader) decode(text string) (fileEntry, error) {
	file := fileEntry{At: position{1, 1}}
	if err := l.checkWrittenSize(text); err != nil {
		return file, err
	}
	l.findOddities(text)
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var document yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return file, nil
	} else if err != nil {
		return file, l.syntaxError(text, err)
	}
	for {
		var further yaml.Node
		if err := decoder.Decode(&further); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return file, l.syntaxError(text, err)
		}
		if !isEmpty(further.Content[0]) {
			l.fault(at(&further), `a second document starts here; remove the "---" and keep one list of PLCs`)
		}
	}

	if _, err := l.checkExpandedSize(&document, map[*yaml.Node]size{}); err != nil {
		return file, err
	}
	if len(l.oddities) > 0 {
		l.lengths = map[position]int{}
		l.noteLengths(&document)
	}
	tree, ok := l.entry(document.Content[0], reflect.TypeFor[fileEntry](), "the file")
	if !ok || len(l.faults) == maxFaults {
		return file, l.err()
	}
	settings := viper.New()
	if err := errors.Join(settings.MergeConfigMap(tree), settings.UnmarshalExact(&file)); err != nil {
		return file, fmt.Errorf("%s: %w", l.path, err)
	}
	return file, nil
}

// slips are causes of invalid YAML that its own errors do not name. A pattern ends at the character at fault.
var slips = []struct {
	before  *regexp.Regexp
	message string
}{
	{regexp.MustCompile(`(?i)^[^#]*[{,] *type: +STRING *\[`), `inside braces, a type with brackets needs quotes, as in "STRING[20]"`},
	{regexp.MustCompile(`^[^#&]*&(?:nbsp|quot|#\w+);`), "here ends an HTML code, such as &nbsp; from a web page; type the space or quote that it stands for"},
}

func (l *loader) syntaxError(text string, err error) error {
	const maxExamined = 256 << 10 // To find the blame, the text is parsed many times.
	if len(text) <= maxExamined {
		if l.blameSuspects(text); l.found == 0 {
			l.blameOddity(text)
		}
	}
	for i, line := range splitLines(text[:min(len(text), maxExamined)]) {
		if rest := strings.TrimLeft(line, " \t"); strings.HasPrefix(rest, "```") || strings.HasPrefix(rest, "~~~") {
			l.fault(position{i + 1, len(line) - len(rest) + 1}, "this line is a code fence (%s) from a web page or a chat, not YAML; remove it", rest[:3])
		}
		for _, slip := range slips {
			if match := slip.before.FindString(line); match != "" {
				l.fault(position{i + 1, utf8.RuneCountInString(match)}, "%s", slip.message)
			}
		}
	}
	if l.found > 0 {
		return l.err()
	}
	place, message := l.path, strings.TrimPrefix(err.Error(), "yaml: ")
	if match := regexp.MustCompile(`^line (\d+): (.*)`).FindStringSubmatch(message); match != nil {
		place, message = place+":"+match[1], match[2]
	} else if strings.HasPrefix(message, "found ") || strings.Contains(message, "not allowed") {
		place += ":1" // The library leaves out the first line's number.
	}
	if strings.HasPrefix(message, "unknown anchor") {
		message = "unknown anchor" // What follows may be a password that starts with a star.
	}
	return fmt.Errorf("%s: this is not valid YAML (%s); check the quotes, brackets and indentation near here, put ${NAME} in quotes, and use spaces, not tabs",
		place, names.Printable(message))
}

func at(node *yaml.Node) position { return position{node.Line, node.Column} }

func isEmpty(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && strings.TrimSpace(node.Value) == ""
}

// namesFile tells the path of a tag list from a signal that lacks its keys.
func namesFile(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && strings.ContainsAny(node.Value, "./$")
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// value returns node in the shape of typ, or reports why it has another. In messages it is called what.
func (l *loader) value(node *yaml.Node, typ reflect.Type, what string) (any, bool) {
	switch node = resolve(node); {
	case isEmpty(node):
		l.fault(at(node), "%s has no value; give it one or remove it", what)
	case typ.Kind() == reflect.Slice:
		return l.list(node, typ.Elem(), what)
	case typ == reflect.TypeFor[signalEntry]() && namesFile(node):
		path, ok := l.expand(node)
		return map[string]any{"at": at(node), "list": path}, ok
	case typ != reflect.TypeFor[scalar]():
		return l.entry(node, typ, what)
	case node.Kind == yaml.ScalarNode:
		return l.expand(node)
	default:
		l.fault(at(node), "%s takes a single value; put it in quotes if it holds a colon or brackets", what)
	}
	return nil, false
}

func (l *loader) list(node *yaml.Node, itemType reflect.Type, what string) ([]any, bool) {
	items := node.Content
	switch {
	case node.Kind == yaml.ScalarNode && itemType == reflect.TypeFor[scalar](), itemType == reflect.TypeFor[signalEntry]() && namesFile(node):
		items = []*yaml.Node{node} // One file needs no brackets.
	case node.Kind != yaml.SequenceNode:
		l.fault(at(node), `%s is a list; start each of its items with "- "`, what)
		return nil, false
	case len(items) > maxItems && itemType != reflect.TypeFor[signalEntry]():
		l.fault(at(items[maxItems]), "%s has more than %d items; split the file", what, maxItems)
		return nil, false
	}
	var list []any
	for _, item := range items {
		if len(l.faults) == maxFaults {
			break
		}
		if value, ok := l.value(item, itemType, "an item of "+what); ok {
			list = append(list, value)
		}
	}
	return list, len(list) > 0 || len(items) == 0
}

func (l *loader) entry(node *yaml.Node, typ reflect.Type, what string) (map[string]any, bool) {
	var keys []string
	types := map[string]reflect.Type{}
	for field := range typ.Fields() {
		if key := field.Tag.Get("mapstructure"); key != "" {
			keys, types[key] = append(keys, key), field.Type
		}
	}
	if node.Kind != yaml.MappingNode {
		l.fault(at(node), `%s must hold "key: value" pairs; its keys are %s`, what, names.List(keys))
		return nil, false
	}

	entry := map[string]any{"at": at(node)}
	for _, p := range l.pairs(node, 0) {
		if len(l.faults) == maxFaults {
			break
		}
		key := strings.ToLower(p.key.Value)
		if types[key] == nil {
			l.unknownKey(p, keys)
			l.muddled[at(node)] = true
		} else if value, ok := l.value(p.value, types[key], names.Quote(key)); ok {
			entry[key] = value
			if o := l.oddityIn(at(p.value)); o != nil && key == "url" {
				o.isSuspect = true // It would fail only when it is used.
			}
		} else {
			l.muddled[at(node)] = true
		}
	}
	return entry, true
}

type pair struct{ key, value *yaml.Node }

var keyLike = regexp.MustCompile(`^[\pL_][\pL\pN_-]*$`)

// unknownKey names the key unless it may be a piece of a secret, as in {password:hunter2} or {password: hun,ter2}.
func (l *loader) unknownKey(p pair, keys []string) {
	if o := l.oddityIn(at(p.key)); o != nil && o.isSuspect {
		l.fault(o.at, "%s", l.notice(*o))
		return
	}
	key := strings.ToLower(p.key.Value)
	list := "the keys here are " + names.List(keys)
	besideSecret := slices.ContainsFunc(keys, func(k string) bool { return strings.HasSuffix(k, "_file") })
	if keyLike.MatchString(key) && (len(names.Near(key, keys)) > 0 || !besideSecret && !isEmpty(p.value)) {
		l.fault(at(p.key), "unknown key %s; %s", names.Quote(p.key.Value), names.Hint(key, keys, list))
		return
	}
	l.fault(at(p.key), "unknown key, not shown in case it is secret; put a space after each colon, and quotes round a value with a comma; %s", list)
}

// pairs returns each key of a mapping once, with those that "<<" merges in.
func (l *loader) pairs(node *yaml.Node, depth int) []pair {
	const deepest = 16
	var all, inherited []pair
	lines := map[string]int{}
	for i := 0; i < len(node.Content) && len(all) <= 2*maxFaults; i += 2 { // So many cannot all be known.
		p := pair{resolve(node.Content[i]), resolve(node.Content[i+1])}
		key := strings.ToLower(p.key.Value)
		switch line, repeated := lines[key]; {
		case repeated:
			l.fault(at(p.key), "this key is already on line %d; keep one of them", line)
			continue
		case p.key.Tag != "!!merge":
			all = append(all, p)
		case p.value.Kind == yaml.MappingNode && depth < deepest:
			inherited = l.pairs(p.value, depth+1)
		default:
			l.fault(at(p.key), `"<<" takes the alias of one other entry, such as *first`)
		}
		lines[key] = p.key.Line
	}
	for _, p := range inherited {
		if _, overridden := lines[strings.ToLower(p.key.Value)]; !overridden {
			all = append(all, p)
		}
	}
	return all
}

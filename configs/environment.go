package configs

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
)

// reference matches the escape $${, a whole ${NAME}, or else a ${ that begins neither.
var reference = regexp.MustCompile(`\$\$\{|\$\{([A-Za-z_][A-Za-z0-9_]*)\}|\$\{`)

// expand fills in each ${NAME} of a value. What the environment gives is not expanded again.
func (l *loader) expand(node *yaml.Node) (scalar, bool) {
	value, before := scalar{At: at(node)}, l.found
	value.Text = reference.ReplaceAllStringFunc(node.Value, func(match string) string {
		switch match {
		case "$${":
			return "${"
		case "${":
			l.fault(value.At, `a "${" here does not start a variable such as ${NAME}; write "$${" for the characters themselves`)
			return ""
		}
		name := match[2 : len(match)-1]
		text, isSet := os.LookupEnv(name)
		if !isSet {
			if value.Unset = name; l.forgivesUnset {
				return match
			}
			l.unset(value)
		}
		value.Written, l.expanded[text] = node.Value, match
		return text
	})
	if l.found == before && strings.TrimSpace(value.Text) == "" {
		l.fault(value.At, "%s is empty in the environment; give it a value", value.quoted())
	}
	return value, l.found == before
}

func (l *loader) unset(value scalar) {
	l.fault(value.At, "the environment variable %s is not set; set it, or write the value here", value.Unset)
}

// minHiddenLength keeps a value such as 1 from being replaced in every number of a message.
const minHiddenLength = 4

// ordinary matches words and numbers that plcmon's own sentences may hold. It never prints a secret itself,
// so to hide such a one there would only give it away.
var ordinary = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:[\pL_ '-]{1,20}|[\d.:]{1,15}(?:[mµ]?s)?)$`) }) // It is slow to compile, and seldom needed.

func (l *loader) redactor() *strings.Replacer {
	hidden := map[string]string{}
	for text, variable := range l.expanded {
		quoted := strconv.Quote(text)
		for _, form := range []string{text, quoted[1 : len(quoted)-1], filepath.Clean(text), hostOf(text)} {
			if len(form) >= minHiddenLength {
				hidden[form] = variable
			}
		}
	}
	var pairs []string
	longestFirst := func(a, b string) int { return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a, b)) }
	for _, form := range slices.SortedFunc(maps.Keys(hidden), longestFirst) {
		pairs = append(pairs, form, hidden[form])
	}
	return strings.NewReplacer(pairs...)
}

// hostOf returns the part of a URL that a network error repeats: its host, or else its path.
func hostOf(text string) string {
	_, rest, _ := strings.Cut(text, "://")
	if end := strings.IndexAny(rest, ":/?"); end > 0 && !strings.HasPrefix(rest, "[") {
		return rest[:end]
	}
	rest, _, _ = strings.Cut(rest, "?")
	return rest
}

// Redact puts ${NAME} back wherever text shows a value that c took from the environment.
// It is for messages from elsewhere, such as a network error. Values of up to three characters stay,
// and so does a secret that is an ordinary word or number.
func (c *Config) Redact(text string) string {
	if c.redactor == nil {
		return text
	}
	return c.redactor.Replace(text)
}

package configs

import (
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/plcmon/plcmon/internal/text/textfile"
)

// The limits leave room for 50,000 signals with all their keys. YAML takes some hundred bytes of memory for each entry.
const (
	maxEntries = 600_000 // keys and items of lists, as written
	maxLines   = 1_000_000
	// These two count what an alias stands for at each use.
	maxNodes    = 2_000_000
	maxTextSize = 2 * textfile.MaxSize
)

// checkWrittenSize comes before the parser, so it goes by the punctuation alone. That may count too much, but never too little.
func (l *loader) checkWrittenSize(text string) error {
	at, entries := position{1, 1}, 0
	mayBeKey := false // the entry that a comma or a bracket began has had no colon yet
	for i, char := range text {
		endsWord := i+1 == len(text) || text[i+1] <= ' ' || text[i+1] >= 0x80
		switch at.Column++; char {
		case '\n', '\u0085', '\u2028', '\u2029':
			at = position{at.Line + 1, 1}
		case ',', '[', '{':
			entries, mayBeKey = entries+1, true
		case '-', '?':
			if endsWord {
				entries++
			}
		case ':':
			if !mayBeKey && endsWord {
				entries++
			}
			mayBeKey = mayBeKey && !endsWord
		}
		if entries > maxEntries || at.Line > maxLines {
			return fmt.Errorf("%s: up to here the file has more than %d keys and list items, or %d lines; move the signals to tag lists, or split the file",
				l.place(at), maxEntries, maxLines)
		}
	}
	return nil
}

// size is that of a node with its aliases written out.
type size struct{ nodes, text int }

// checkExpandedSize measures each anchor once, so it is quick however far aliases multiply.
func (l *loader) checkExpandedSize(node *yaml.Node, anchors map[*yaml.Node]size) (size, error) {
	if node.Kind == yaml.AliasNode {
		known, ok := anchors[node.Alias]
		if !ok {
			return size{}, fmt.Errorf("%s: this alias stands inside what it refers to; remove it", l.place(at(node)))
		}
		return known, nil
	}
	total := size{1, len(node.Value)}
	for _, child := range node.Content {
		part, err := l.checkExpandedSize(child, anchors)
		if err != nil {
			return total, err
		}
		if total = (size{total.nodes + part.nodes, total.text + part.text}); total.nodes > maxNodes || total.text > maxTextSize {
			return total, fmt.Errorf("%s: up to here the file holds more than %d values or %d MiB, aliases included; move the signals to tag lists, or split the file",
				l.place(at(child)), maxNodes, maxTextSize>>20)
		}
	}
	if node.Anchor != "" {
		anchors[node] = total
	}
	return total, nil
}

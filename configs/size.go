package configs

import (
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/plcmon/plcmon/internal/text/textfile"
)

// The limits leave room for 100,000 signals. YAML takes some hundred bytes of memory for each entry.
const (
	maxEntries = 500_000 // keys and items of lists, as written
	maxItems   = 10_000  // in any list but that of signals
	// These count what an alias stands for at each use.
	maxNodes    = 2_000_000
	maxMappings = 150_000 // such as a signal or a PLC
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
		if entries > maxEntries {
			return fmt.Errorf("%s: up to here the file has more than %d keys and list items; move the signals to tag lists, or split the file",
				l.place(at), maxEntries)
		}
	}
	return nil
}

// size is that of a node with its aliases written out.
type size struct{ nodes, mappings, text int }

// checkExpandedSize measures each anchor once, so it is quick however far aliases multiply.
func (l *loader) checkExpandedSize(node *yaml.Node, anchors map[*yaml.Node]size) (size, error) {
	if node.Kind == yaml.AliasNode {
		known, ok := anchors[node.Alias]
		if !ok {
			return size{}, fmt.Errorf("%s: this alias stands inside what it refers to; remove it", l.place(at(node)))
		}
		return known, nil
	}
	total := size{nodes: 1, text: len(node.Value)}
	if node.Kind == yaml.MappingNode {
		total.mappings = 1
	}
	for _, child := range node.Content {
		part, err := l.checkExpandedSize(child, anchors)
		if err != nil {
			return total, err
		}
		total = size{total.nodes + part.nodes, total.mappings + part.mappings, total.text + part.text}
		if total.nodes > maxNodes || total.mappings > maxMappings || total.text > maxTextSize {
			return total, fmt.Errorf("%s: up to here the file holds more than %d signals and other entries, %d values or %d MiB, aliases included; "+
				"move the signals to tag lists, or split the file",
				l.place(at(child)), maxMappings, maxNodes, maxTextSize>>20)
		}
	}
	if node.Anchor != "" {
		anchors[node] = total
	}
	return total, nil
}

package traces

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

const tagConfig = "tagconfig.txt"

// openUaExpert recognises the log of UaExpert's data logger. Its rows give nodes by number,
// and a file beside it names them.
func openUaExpert(t *table) (rowSource, error) {
	layout := longLayout{name: t.column("primarykey"), value: t.column("value"), quality: t.newQuality(t.column("statuscode"))}
	if min(layout.name, layout.value, t.column("statuscode"), t.column("sourcetimestamp")) < 0 {
		return nil, nil
	}
	const needs = "a UaExpert log needs the " + tagConfig + " beside it, which names its signals"
	if t.folder == "" {
		return nil, t.errorf(0, "%s; give the log's path instead of piping it", needs)
	}
	path := filepath.Join(t.folder, tagConfig)
	text, err := textfile.Read(path, textfile.MaxSize)
	if err != nil {
		return nil, t.errorf(0, "%s: %w", needs, err)
	}
	nodes, err := parseTagConfig(path, text)
	if err != nil {
		return nil, err
	}
	layout.nameOf = func(key string) (string, error) {
		if node, ok := nodes[key]; ok {
			return node, nil
		}
		return "", fmt.Errorf("key %s is not in %s; use the one that was written with this log", names.Quote(key), path)
	}
	return layout.open(t)
}

// parseTagConfig returns the node id of each key. After a line with their count, each node has
// a line of tab-separated fields: the key, five settings and the id.
func parseTagConfig(path, text string) (map[string]string, error) {
	const fieldCount = 7
	nodes := map[string]string{}
	for i, line := range strings.Split(text, "\n") {
		fields := strings.SplitN(strings.TrimSpace(line), "\t", fieldCount)
		if len(fields) == 1 && (i == 0 || fields[0] == "") {
			continue
		}
		if _, twice := nodes[fields[0]]; twice || len(fields) < fieldCount {
			return nil, fmt.Errorf("%s:%d: expected a new key, five settings and a node id, parted by tabs; use the file as UaExpert wrote it", path, i+1)
		}
		nodes[fields[0]] = fields[fieldCount-1]
	}
	return nodes, nil
}

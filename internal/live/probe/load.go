package probe

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/adapters/opcua"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Load returns a configuration with just the PLCs to probe or to browse: the one of this name, or all if it is empty.
// To browse, the source may be a URL.
func Load(source, name string, browse bool) (*configs.Config, error) {
	if strings.Contains(source, "://") {
		plc := configs.PLC{URL: source}
		if !browse || plc.Browser(nil) == nil {
			return nil, errors.New("a URL can stand for the configuration only in probe opc.tcp://HOST --browse; name a file that lists the signals")
		}
		endpoint, err := opcua.ParseURL(source)
		plc.Name = endpoint.String()
		return &configs.Config{PLCs: []configs.PLC{plc}}, err
	}
	config, err := configs.LoadDraft(source)
	if err != nil {
		return nil, err
	}
	var all []string
	for _, plc := range config.PLCs {
		all = append(all, plc.Name)
	}
	config.PLCs = slices.DeleteFunc(config.PLCs, func(plc configs.PLC) bool { return name != "" && names.Key(plc.Name) != names.Key(name) })
	if len(config.PLCs) == 0 {
		return nil, fmt.Errorf("%s has no PLC %s; %s", source, names.Quote(name), names.Hint(name, all, "it has "+names.List(all)))
	}
	config.PLCs = slices.DeleteFunc(config.PLCs, func(plc configs.PLC) bool { return browse && plc.Browser(nil) == nil })
	if len(config.PLCs) == 0 {
		return nil, errors.New("only an OPC UA server can be browsed; take a Modbus device's addresses from its manual")
	}
	return config, nil
}

package configs

import (
	"path/filepath"
	"strings"

	"github.com/plcmon/plcmon/adapters/modbus"
	"github.com/plcmon/plcmon/traces"
)

type modbusEntry struct {
	At           position
	Unit         scalar `mapstructure:"unit"`
	Order        scalar `mapstructure:"order"`
	MaxGap       scalar `mapstructure:"max_gap"`
	MaxRegisters scalar `mapstructure:"max_registers"`
	MaxBits      scalar `mapstructure:"max_bits"`
}

// The most that one Modbus read can hold.
const (
	mostRegisters = 125
	mostBits      = 2000
)

// isModbus is asked of a URL that is not one of OPC UA.
func (l *loader) isModbus(url scalar) bool {
	if strings.HasPrefix(strings.ToLower(strings.TrimSpace(url.Text)), "modbus") {
		return true
	}
	if url.given() {
		l.fault(url.At, "this URL has no protocol that plcmon speaks; start it with modbus+tcp://, modbus+rtu:// or opc.tcp://")
	}
	return false
}

func (l *loader) modbus(plc plcEntry) (Modbus, protocol) {
	if endpoint, ok := parsed(l, plc.URL, modbus.ParseURL); ok && endpoint.SerialPort() != "" {
		l.claimPort(endpoint.SerialPort(), plc.URL.At)
	}
	if plc.OPCUA.At.given() {
		l.fault(plc.OPCUA.At, `"opcua" does not apply to a Modbus PLC; remove it, or change the URL`)
	}
	entry := plc.Modbus
	settings := Modbus{
		Unit:         1,
		MaxGap:       l.whole(entry.MaxGap, 0, mostRegisters),
		MaxRegisters: l.whole(entry.MaxRegisters, 1, mostRegisters),
		MaxBits:      l.whole(entry.MaxBits, 1, mostBits),
	}
	if unit := l.unit(entry.Unit); unit != nil {
		settings.Unit = *unit
	}
	order, _ := parsed(l, entry.Order, modbus.ParseOrder)
	return settings, modbusSignals{l, order}
}

// claimPort keeps two pollers from talking at once on one line.
func (l *loader) claimPort(port string, at position) {
	if device, err := filepath.EvalSymlinks(port); err == nil {
		port = device
	}
	if earlier, taken := l.serialPorts[port]; taken {
		l.fault(at, `this serial port is already used on line %d; make the two one PLC, and give each signal the "unit" of its device`, earlier.Line)
		return
	}
	l.serialPorts[port] = at
}

func (l *loader) unit(value scalar) *uint8 {
	if !value.given() {
		return nil
	}
	return new(uint8(l.whole(value, 0, 255)))
}

type modbusSignals struct {
	*loader
	order modbus.Order
}

func (m modbusSignals) signal(entry signalEntry, s Signal) Signal {
	before := m.found
	address, hasAddress := parsed(m.loader, entry.Address, modbus.ParseAddress)
	s.Format, _ = parsed(m.loader, entry.Type, modbus.ParseFormat)
	s.Order, _ = parsed(m.loader, entry.Order, modbus.ParseOrder)
	s.Unit = m.unit(entry.Unit)
	if !hasAddress || m.found > before {
		return s
	}
	_, err := modbus.Signal{
		Name: s.Name, Address: address, Unit: s.Unit, Format: s.Format, Order: s.Order,
		Scale: s.Scale, Offset: s.Offset, TimeUnit: s.TimeUnit,
	}.Check()
	switch {
	case err != nil && entry.isExpanded():
		m.fault(entry.At, "the keys of this signal do not go together once they are filled in from the environment; check what they are set to")
	case err != nil:
		m.fault(entry.At, "%v", err)
	case !entry.Order.given():
		s.Order = m.order
	}
	return s
}

func (m modbusSignals) counterBits(entry counterEntry, s Signal) int {
	address, _ := modbus.ParseAddress(s.Address) // signal has checked it
	if typ, _ := (modbus.Signal{Address: address, Format: s.Format}).Check(); typ != traces.Int {
		m.fault(entry.At, "a scan counter is an integer; give it a whole register, and a type such as uint16 or uint32")
	}
	return max(s.Format.Bits(), 16) // A register without a type is a UINT.
}

func (e signalEntry) isExpanded() bool {
	return e.Address.isExpanded() || e.Type.isExpanded() || e.Order.isExpanded() ||
		e.Scale.isExpanded() || e.Offset.isExpanded() || e.Unit.isExpanded() || e.TimeUnit.isExpanded()
}

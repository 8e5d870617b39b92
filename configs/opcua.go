package configs

import (
	"strings"

	"github.com/plcmon/plcmon/adapters/opcua"
	"github.com/plcmon/plcmon/internal/text/textfile"
	"github.com/plcmon/plcmon/traces"
)

type opcuaEntry struct {
	At                position
	Mode              scalar `mapstructure:"mode"`
	Security          scalar `mapstructure:"security"`
	User              scalar `mapstructure:"user"`
	Password          scalar `mapstructure:"password"`
	PasswordFile      scalar `mapstructure:"password_file"`
	ServerFingerprint scalar `mapstructure:"server_fingerprint"`
	ServerCertificate scalar `mapstructure:"server_certificate"`
	Certificate       scalar `mapstructure:"certificate"`
	Key               scalar `mapstructure:"key"`
}

func (l *loader) opcua(plc plcEntry, folder string) OPCUA {
	parsed(l, plc.URL, opcua.ParseURL)
	if plc.Modbus.At.given() {
		l.fault(plc.Modbus.At, `"modbus" does not apply to an OPC UA PLC; remove it, or change the URL`)
	}
	entry := plc.OPCUA
	settings := OPCUA{
		Subscribe: l.choice(entry.Mode, "poll", "subscribe") == "subscribe",
		User:      entry.User.Text, Password: l.secret(entry.Password, entry.PasswordFile, "password"),
		ServerFingerprint: entry.ServerFingerprint.Text, ServerCertificate: l.file(entry.ServerCertificate),
		Certificate: l.file(entry.Certificate), Key: l.file(entry.Key), Folder: folder,
	}
	settings.Security, _ = parsed(l, entry.Security, opcua.ParseSecurity)

	hasPassword := entry.Password.given() || entry.PasswordFile.given()
	l.require(entry.At, entry.User.given() || !hasPassword, `there is a password but no "user"; add one`)
	l.require(entry.At, hasPassword || !entry.User.given(), `there is a user but no password; add password: "${NAME}" or "password_file"`)
	l.require(entry.At, entry.Certificate.given() == entry.Key.given(), `"certificate" and "key" go together; give both, or neither to have them made`)
	if settings.Subscribe && plc.ScanCounter.At.given() {
		l.fault(plc.ScanCounter.At, `a scan counter needs polled reads; remove it, or set the mode to "poll"`)
	}
	return settings
}

// secret reads a key that names a variable of the environment, or else its twin that names a file.
func (l *loader) secret(value, file scalar, key string) Secret {
	const maxSize = 1 << 20
	switch {
	case value.given() && file.given():
		l.fault(file.At, `there is both a "%s" and a "%[1]s_file"; keep one of them`, key)
	case value.given() && (reference.FindString(value.Written) != value.Written || !value.isExpanded()):
		l.fault(value.At, `a %s must not stand in this file; write "${NAME}" to take it from the environment, or use "%[1]s_file"`, key)
	case value.given():
		if ordinary().MatchString(value.Text) {
			delete(l.expanded, value.Text)
		}
		return Secret{&value.Text}
	case l.file(file) != "":
		text, err := textfile.Read(l.beside(file.Text), maxSize)
		if text = strings.TrimRight(text, "\r\n"); err == nil && text != "" {
			return Secret{&text}
		}
		l.fault(file.At, "the file %s is empty or cannot be read; put the %s there as text, and let plcmon's user read it", file.quoted(), key)
	}
	return Secret{}
}

type opcuaSignals struct{ *loader }

func (o opcuaSignals) signal(entry signalEntry, s Signal) Signal {
	parsed(o.loader, entry.Address, opcua.ParseAddress)
	if entry.Order.given() {
		o.fault(entry.Order.At, `"order" applies only to Modbus; remove it`)
	}
	if entry.Unit.given() {
		o.fault(entry.Unit.At, `"unit" is the id of a Modbus device, and does not apply to OPC UA; remove it`)
	}
	if s.Type, _ = typeNamed(entry.Type.Text); s.Type == 0 && entry.Type.given() {
		o.fault(entry.Type.At, "%s is not a type; write one such as BOOL, INT, UDINT, REAL, TIME or STRING", entry.Type.quoted())
	}
	if (s.Type == traces.Bool || s.Type == traces.String) && (s.Scale != 0 || s.Offset != 0 || s.TimeUnit != 0) {
		o.fault(entry.At, `"scale", "offset" and "time_unit" apply only to numbers; remove them, or change the type`)
	}
	return s
}

func (o opcuaSignals) counterBits(entry counterEntry, _ Signal) int {
	typ, bits := typeNamed(entry.Type.Text)
	o.require(entry.At, typ == traces.Int, `the scan counter needs an integer "type", such as UINT or UDINT, which says where it wraps round`)
	return bits
}

// typeNamed knows the names of IEC 61131-3 and of OPC UA, and the width of each integer.
func typeNamed(name string) (typ traces.Type, bits int) {
	switch strings.ToUpper(name) {
	case "BOOL", "BOOLEAN":
		return traces.Bool, 0
	case "SINT", "USINT", "BYTE", "SBYTE", "INT8", "UINT8":
		return traces.Int, 8
	case "INT", "UINT", "WORD", "INT16", "UINT16":
		return traces.Int, 16
	case "DINT", "UDINT", "DWORD", "INT32", "UINT32":
		return traces.Int, 32
	case "LINT", "ULINT", "LWORD", "INT64", "UINT64":
		return traces.Int, 64
	case "REAL", "LREAL", "FLOAT", "DOUBLE", "FLOAT32", "FLOAT64":
		return traces.Real, 0
	case "TIME", "LTIME":
		return traces.Time, 0
	case "STRING", "WSTRING":
		return traces.String, 0
	}
	return 0, 0
}

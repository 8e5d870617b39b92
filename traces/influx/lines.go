package influx

import (
	"strconv"
	"strings"
)

// partSize is how much of a text one field takes. Even with every byte escaped, that is below InfluxDB's 64 KB.
const partSize = 20_000

// partKey names the fields of a text: key, key_2, key_3 and so on.
func partKey(key string, part int) string {
	if part == 1 {
		return key
	}
	return key + "_" + strconv.Itoa(part)
}

// tag is a tag in the line protocol, with its leading comma.
func tag(key, name string) string {
	value := tagValue(name)
	for _, special := range []string{",", "=", " "} {
		value = strings.ReplaceAll(value, special, `\`+special)
	}
	return "," + key + "=" + value
}

// lines builds points in the line protocol. Measurements and keys are always plcmon's own words, never a user's.
type lines struct {
	data      []byte
	separator byte
}

func (l *lines) begin(measurement string, tags ...string) *lines {
	l.data, l.separator = append(l.data, measurement...), ' '
	for _, t := range tags {
		l.data = append(l.data, t...)
	}
	return l
}

func (l *lines) field(key string) []byte {
	data := append(append(append(l.data, l.separator), key...), '=')
	l.separator = ','
	return data
}

func (l *lines) integer(key string, n int64) *lines {
	l.data = append(strconv.AppendInt(l.field(key), n, 10), 'i')
	return l
}

func (l *lines) float(key string, x float64) {
	l.data = strconv.AppendFloat(l.field(key), x, 'g', -1, 64)
}

func (l *lines) boolean(key string, b bool) *lines {
	l.data = strconv.AppendBool(l.field(key), b)
	return l
}

// text adds a text of any length. A full part is always followed by another, so that a reader can miss none.
func (l *lines) text(key, text string) *lines {
	for part := 1; ; part++ {
		size := min(len(text), partSize)
		quoted := strings.ReplaceAll(escape(text[:size]), `"`, `\"`)
		l.data = append(append(append(l.field(partKey(key, part)), '"'), quoted...), '"')
		if text = text[size:]; size < partSize {
			return l
		}
	}
}

func (l *lines) end(at int64) {
	l.data = append(strconv.AppendInt(append(l.data, ' '), at, 10), '\n')
}

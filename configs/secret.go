package configs

import (
	"encoding/json"
	"log/slog"
	"strings"

	"github.com/plcmon/plcmon/internal/text/textfile"
)

// Secret is a password or a token. However it is printed, logged or encoded, it does not show.
type Secret struct {
	// A pointer, because fmt goes round the methods of a value that it finds in an unexported field.
	text *string
}

// Reveal returns the secret itself, which is empty for the zero Secret.
func (s Secret) Reveal() string {
	if s.text == nil {
		return ""
	}
	return *s.text
}

// String returns a mark in place of the secret.
func (Secret) String() string { return "(hidden)" }

// GoString is like String.
func (s Secret) GoString() string { return s.String() }

// LogValue is like String.
func (s Secret) LogValue() slog.Value { return slog.StringValue(s.String()) }

// MarshalJSON is like String.
func (s Secret) MarshalJSON() ([]byte, error) { return json.Marshal(s.String()) }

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

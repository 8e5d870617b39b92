package configs

import (
	"encoding/json"
	"log/slog"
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

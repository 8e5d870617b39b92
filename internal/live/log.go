package live

import (
	"io"
	"log/slog"

	"github.com/plcmon/plcmon/configs"
)

// NewLog returns the logger that config asks for. It shows nothing that config took from the environment.
func NewLog(config *configs.Config, w io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{
		Level: config.Log.Level,
		ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
			isText := a.Value.Kind() == slog.KindString || a.Value.Kind() == slog.KindAny
			switch {
			case a.Key == slog.LevelKey || a.Key == slog.MessageKey || a.Key == "plc":
			case isText:
				a.Value = slog.StringValue(config.Redact(a.Value.String()))
			case a.Value.Kind() == slog.KindDuration: // JSON would give bare nanoseconds
				a.Value = slog.StringValue(a.Value.String())
			}
			return a
		},
	}
	if config.Log.JSON {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// Redacted returns err without what config took from the environment.
func Redacted(config *configs.Config, err error) error {
	if err == nil {
		return nil
	}
	return redactedError{err, config.Redact(err.Error())}
}

type redactedError struct {
	cause error
	text  string
}

func (e redactedError) Error() string { return e.text }
func (e redactedError) Unwrap() error { return e.cause }

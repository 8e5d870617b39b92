package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// timeFlag is a length of time, written as in a requirement.
type timeFlag struct {
	value     *time.Duration
	allowZero bool
}

func (f timeFlag) Type() string { return "time" }

func (f timeFlag) String() string {
	if *f.value == 0 {
		return ""
	}
	return iec.FormatTime(*f.value)
}

func (f timeFlag) Set(text string) error {
	d, err := iec.ParseTime(text)
	switch {
	case err != nil:
		return fmt.Errorf("it %w", err)
	case d < 0:
		return errors.New("it cannot be negative")
	case d == 0 && !f.allowZero:
		return errors.New("it must be above zero")
	}
	*f.value = d
	return nil
}

// unitFlag is a unit of time.
type unitFlag struct{ value *time.Duration }

func (f unitFlag) Type() string   { return "unit" }
func (f unitFlag) String() string { return timeFlag{value: f.value}.String() }

func (f unitFlag) Set(text string) error {
	if *f.value = iec.TimeUnit(text); *f.value == 0 {
		return errors.New("choose ns, us, ms, s, min, h or d")
	}
	return nil
}

// choiceFlag is one of a few words.
type choiceFlag struct {
	value   *string
	choices []string
}

// oneOf returns a choiceFlag whose default is the first choice.
func oneOf(value *string, choices ...string) choiceFlag {
	*value = choices[0]
	return choiceFlag{value, choices}
}

func (f choiceFlag) Type() string   { return strings.Join(f.choices, "|") }
func (f choiceFlag) String() string { return *f.value }

func (f choiceFlag) Set(text string) error {
	if *f.value = strings.ToLower(text); !slices.Contains(f.choices, *f.value) {
		return errors.New("choose " + strings.Join(f.choices, " or "))
	}
	return nil
}

// mapFlag gathers NAME=COLUMN pairs. It does not split at commas, which a heading may hold.
type mapFlag map[string]string

func (f mapFlag) Type() string   { return "NAME=COLUMN" }
func (f mapFlag) String() string { return "" }

func (f mapFlag) Set(text string) error {
	name, column, _ := strings.Cut(text, "=")
	name, column = strings.TrimSpace(name), strings.TrimSpace(column)
	if name == "" || column == "" {
		return errors.New("write the signal's name, = and the column's heading, such as H=Sensor1")
	}
	for earlier := range f {
		if names.Key(earlier) == names.Key(name) {
			return fmt.Errorf("%s is mapped twice; remove one", names.Quote(name))
		}
	}
	f[name] = column
	return nil
}

// withTimeout applies --timeout or --for, for which 0 means never.
func withTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("the limit of %s was reached; raise --timeout", iec.FormatTime(limit)))
}

// arguments accepts from least to most arguments, or any number from least if most is -1. The error says what the command needs.
func arguments(least, most int, needs string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usageError(cmd, errors.New(cmd.Name()+" "+needs))
		}
		return nil
	}
}

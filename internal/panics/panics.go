// Package panics keeps a fault in one piece of work from ending the program, or from reaching a user as a stack trace.
package panics

import (
	"errors"
	"fmt"
)

// ErrInternal is wrapped by the error that Catch makes of a panic.
var ErrInternal = errors.New("internal error")

// Catch does work, and turns a panic in it into an error.
func Catch(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v; this is a fault in the program, please report it", ErrInternal, cause)
		}
	}()
	return work()
}

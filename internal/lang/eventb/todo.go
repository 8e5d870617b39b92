package eventb

import "errors"

var errTodo = errors.New("not written yet")

// ParseFormula reads a predicate or an expression, which starts at pos.
func ParseFormula(pos Position, text string) (*Formula, error) { return nil, errTodo }

// ParsePrefix reads the formula that text starts with, and returns how many bytes it takes. The text must be normalized.
func ParsePrefix(pos Position, text string) (*Formula, int, error) { return nil, 0, errTodo }

// ParseAction reads an assignment without a label.
func ParseAction(pos Position, text string) (Action, error) { return Action{}, errTodo }

// Parse adds the components in the text of a file.
func (p *Project) Parse(file, text string) error { return errTodo }

// Read returns the components of a .eventb file with those that they need from the files beside it, or all those of a folder. It does not check them.
func Read(path string) (*Project, error) { return nil, errTodo }

// Check checks names and types, and replaces each formula by a copy that has types. It may be called again after a change.
func (p *Project) Check() error { return errTodo }

// Typed returns a copy of f with types. It may use what the checked machine m can, and the extra Names, which have types.
func (p *Project) Typed(m *Machine, f *Formula, extra ...*Formula) (*Formula, error) {
	return nil, errTodo
}

// IsPredicate tells a predicate from an expression.
func (f *Formula) IsPredicate() bool { return false }

// String is what Rodin reads.
func (f *Formula) String() string { return "" }

// ASCII is f in ASCII.
func (f *Formula) ASCII() string { return "" }

// String is what Rodin reads, without the label.
func (a Action) String() string { return "" }

func (c *Context) String() string { return "" }
func (m *Machine) String() string { return "" }
func (p *Project) String() string { return "" }

package ccsl

// Kind is what an Expr is.
type Kind uint8

// The kinds.
const (
	True Kind = iota
	Tick      // Clock ticked Lag scans ago
	Seen      // Lag scans came before this one
	And
	Or
	Remembered // Memory was true Lag scans ago

	// These stand only in a formula that still looks ahead.
	Release  // Second holds up to and including a scan at which First does, or for ever
	promised // Second holds at a later scan, and First at each scan between
)

// tooLarge is where sizes stop, so that they cannot overflow.
const tooLarge = maxFormulaSize + 1

// Expr is a Boolean formula over clocks. Only its leaves are negated, and True stands only alone.
type Expr struct {
	Kind    Kind
	Negated bool
	Clock   int
	// Lag is negative for a scan that is still to come.
	Lag         int
	Left, Right *Expr
	Memory      *Memory
	// First and Second are the operands of a temporal operator, which is a leaf.
	First, Second *Expr
	// operator is where the author wrote that.
	operator *token
	size     int
	// premise is set if the author wrote an implication, or several joined by AND. Without it, the formula is true.
	premise *Expr
}

func (e *Expr) given(premise *Expr) *Expr {
	implication := *e
	implication.premise = premise
	return &implication
}

func join(kind Kind, a, b *Expr) *Expr {
	if b.Kind == True {
		a, b = b, a
	}
	switch {
	case a.Kind != True:
		return &Expr{Kind: kind, Left: a, Right: b, size: min(a.size+b.size+1, tooLarge)}
	case a.Negated == (kind == And):
		return a
	}
	return b
}

func seen(lag int) *Expr {
	if lag == 0 {
		return &Expr{}
	}
	return &Expr{Kind: Seen, Lag: lag}
}

func (e *Expr) not() *Expr {
	if e.Left != nil {
		return join(And+Or-e.Kind, e.Left.not(), e.Right.not())
	}
	leaf := *e
	leaf.Negated, leaf.premise = !leaf.Negated, nil
	return &leaf
}

// back reads e some scans earlier.
func (e *Expr) back(scans int) *Expr {
	if e.Left != nil {
		return join(e.Kind, e.Left.back(scans), e.Right.back(scans))
	}
	leaf := *e
	if leaf.premise = nil; leaf.Kind != True {
		leaf.Lag += scans
	}
	return &leaf
}

// assumeFutureHolds takes all that is still to come as favourable.
func (e *Expr) assumeFutureHolds() *Expr {
	switch {
	case e.Left != nil:
		return join(e.Kind, e.Left.assumeFutureHolds(), e.Right.assumeFutureHolds())
	case e.Lag < 0:
		return &Expr{}
	}
	return e
}

// reach returns how many scans e looks back, or ahead if the direction is -1.
func (e *Expr) reach(direction int) int {
	if e.Left != nil {
		return max(e.Left.reach(direction), e.Right.reach(direction))
	}
	scans := max(e.Lag*direction, 0)
	if e.Kind == Release {
		scans += max(e.First.reach(direction), e.Second.reach(direction))
	}
	return scans
}

// remembers reports whether e has an operator that reaches over any number of scans.
func (e *Expr) remembers() bool {
	return e.Kind == Release || e.Left != nil && (e.Left.remembers() || e.Right.remembers())
}

// Past turns the body of a safety formula into a rule that does not look ahead.
// The rule is false at each scan that spoils the formula for some start, this one or an earlier.
func (e *Expr) Past() *Expr {
	if e.remembers() {
		return e.spoiled().not()
	}
	return e.past(true)
}

// past, unless once is set, goes on failing for a start until all of the formula's scans have gone by.
func (e *Expr) past(once bool) *Expr {
	rule, soFar := &Expr{}, &Expr{}
	for age := range e.reach(-1) + 1 {
		excused, now := seen(age).not(), e.back(age).assumeFutureHolds()
		if once {
			excused = join(Or, excused, soFar.back(1).not())
		}
		rule, soFar = join(And, rule, join(Or, excused, now)), now
	}
	return rule
}

// idle is true at each scan that cannot spoil a safety formula, since the premise is not met for any start.
func (e *Expr) idle() *Expr {
	idle := &Expr{}
	for age := range e.reach(-1) + 1 {
		if e.premise != nil && e.back(age).assumeFutureHolds().Kind != True {
			idle = join(And, idle, join(Or, seen(age).not(), e.premise.not().back(age).assumeFutureHolds()))
		}
	}
	return idle
}

// operands flattens a chain of one operator.
func (e *Expr) operands(kind Kind) []*Expr {
	if e.Kind != kind {
		return []*Expr{e}
	}
	return append(e.Left.operands(kind), e.Right.operands(kind)...)
}

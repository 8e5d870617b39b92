package ccsl

import "slices"

// This file turns a safety formula with an inner G, W or R into a formula of the past.
//
// The negation of a safety formula has only "until" and "next", so a finite trace can show it. Each of those is
// a promise about the scans after this one. The promises are removed one by one, outermost first: where a formula
// made a promise, a Memory now notes that, and the formula becomes true at the scan that keeps the promise.

// Memory is true from a scan at which Set is, for as long as Keep is true at each later one.
type Memory struct {
	Set, Keep *Expr
	// shared is set if its rule has other memories too.
	shared bool
}

// A promise is that goal holds at some later scan, and hold at each scan between.
type promise struct{ hold, goal *Expr }

// A rewriter keeps one copy of each formula, so that equal promises are removed together.
type rewriter struct {
	copies   map[Expr]*Expr
	memories map[Memory]*Memory
	// promises has each after those inside it.
	promises []*Expr

	// About the promise being removed.
	promise
	removing *Expr
	splits   map[*Expr]split
}

// A split formula is true if anyway is, or if both ifKept and the promise are. Neither has the promise in it.
type split struct{ anyway, ifKept *Expr }

// spoiled returns a formula of the past that is true at each scan that spoils e for some start, this one or an earlier.
// It gives up on one that grows beyond maxFormulaSize.
func (e *Expr) spoiled() *Expr {
	r := &rewriter{copies: map[Expr]*Expr{}, memories: map[Memory]*Memory{}}
	spoiled := r.withPromises(e.not())
	for _, p := range slices.Backward(r.promises) {
		if spoiled.size > maxFormulaSize {
			return spoiled
		}
		r.promise, r.removing, r.splits = promise{p.First, p.Second}, p, map[*Expr]split{}
		s := r.split(spoiled)
		spoiled = r.or(s.anyway, r.kept(r.waiting(s.ifKept, r.truth(true))))
	}
	if spoiled.size <= maxFormulaSize {
		found := spoiled.memories()
		for m := range found {
			m.shared = len(found) > 1
		}
	}
	return spoiled
}

func (e *Expr) memories() map[*Memory]bool {
	found := map[*Memory]bool{}
	e.gatherMemories(found)
	return found
}

func (e *Expr) gatherMemories(found map[*Memory]bool) {
	switch {
	case e.Left != nil:
		e.Left.gatherMemories(found)
		e.Right.gatherMemories(found)
	case e.Kind == Remembered && !found[e.Memory]:
		found[e.Memory] = true
		e.Memory.Set.gatherMemories(found)
		e.Memory.Keep.gatherMemories(found)
	}
}

// withPromises writes each look ahead in the negation of a safety formula as a promise.
func (r *rewriter) withPromises(e *Expr) *Expr {
	switch {
	case e.isAllAhead():
		return r.promised(r.truth(false), r.withPromises(e.back(1)))
	case e.Left != nil:
		return r.join(e.Kind, r.withPromises(e.Left), r.withPromises(e.Right))
	case e.Kind == Release:
		hold, goal := r.withPromises(e.First.not()), r.withPromises(e.Second.not())
		return r.or(goal, r.and(hold, r.promised(hold, goal)))
	}
	return r.one(e)
}

func (e *Expr) isAllAhead() bool {
	if e.Left != nil {
		return e.Left.isAllAhead() && e.Right.isAllAhead()
	}
	return e.Lag < 0
}

func (r *rewriter) promised(hold, goal *Expr) *Expr {
	p := r.one(&Expr{Kind: promised, First: hold, Second: goal, size: 1})
	if !slices.Contains(r.promises, p) {
		r.promises = append(r.promises, p)
	}
	return p
}

func (r *rewriter) split(e *Expr) split {
	s, known := r.splits[e]
	if known {
		return s
	}
	never := r.truth(false)
	switch {
	case e == r.removing:
		s = split{never, r.truth(true)}
	case e.Kind == Or:
		a, b := r.split(e.Left), r.split(e.Right)
		s = split{r.or(a.anyway, b.anyway), r.or(a.ifKept, b.ifKept)}
	case e.Kind == And:
		a, b := r.split(e.Left), r.split(e.Right)
		s = split{r.and(a.anyway, b.anyway), r.or(r.and(a.ifKept, r.or(b.anyway, b.ifKept)), r.and(a.anyway, b.ifKept))}
	case e.Lag > 0 && (e.Kind == promised || e.Kind == Remembered):
		before := r.split(r.one(e.back(-1)))
		s = split{r.or(r.before(before.anyway), r.kept(before.ifKept)), r.and(r.hold, r.before(before.ifKept))}
	case e.Kind == Remembered:
		s = r.splitMemory(r.split(e.Memory.Set), r.split(e.Memory.Keep))
	default:
		s = split{e, never}
	}
	r.splits[e] = s
	return s
}

func (r *rewriter) splitMemory(set, keep split) split {
	mayKeep := r.or(keep.anyway, keep.ifKept)
	waiting := r.waiting(set.ifKept, mayKeep)
	start := r.or(set.anyway, r.and(mayKeep, r.kept(waiting)))
	if keep.ifKept == r.truth(false) {
		return split{r.remember(start, mayKeep), waiting}
	}
	// The memory may have lasted only on the strength of the promise. It is settled if it has not since the last goal.
	settled := r.remember(r.or(set.anyway, r.and(keep.anyway, r.goal)), keep.anyway)
	lasting := r.remember(start, r.and(mayKeep, r.or(r.or(r.hold, r.goal), r.before(settled))))
	return split{r.and(lasting, settled), r.or(lasting, waiting)}
}

// waiting is true from where the promise was made, while it can still be kept and a condition lasts.
func (r *rewriter) waiting(made, condition *Expr) *Expr {
	return r.remember(made, r.and(condition, r.hold))
}

// kept is true where the promise is kept, for a formula that waited for it at the scan before.
func (r *rewriter) kept(waiting *Expr) *Expr { return r.and(r.before(waiting), r.goal) }

func (r *rewriter) remember(set, keep *Expr) *Expr {
	if set.Kind == True || keep == r.truth(false) {
		return set
	}
	m := Memory{Set: set, Keep: keep}
	if r.memories[m] == nil {
		r.memories[m] = &m
	}
	return r.one(&Expr{Kind: Remembered, Memory: r.memories[m], size: min(set.size+keep.size+1, tooLarge)})
}

func (r *rewriter) before(e *Expr) *Expr {
	if e.size > maxFormulaSize {
		// Whatever depends on it is refused for its size, so any leaf that is as large will do.
		return r.one(&Expr{Kind: Seen, Lag: 1, size: tooLarge})
	}
	return r.and(r.one(seen(1)), r.one(e.back(1)))
}

func (r *rewriter) truth(is bool) *Expr { return r.one(&Expr{Negated: !is}) }

func (r *rewriter) and(a, b *Expr) *Expr { return r.join(And, a, b) }

func (r *rewriter) or(a, b *Expr) *Expr { return r.join(Or, a, b) }

func (r *rewriter) join(kind Kind, a, b *Expr) *Expr {
	switch {
	case a == b:
		return a
	case b.Left == a || b.Right == a:
		a, b = b, a
	case a.Left != b && a.Right != b:
		return r.one(join(kind, a, b))
	}
	if a.Kind == kind { // b is a part of a
		return a
	}
	return b
}

// one returns the one copy of e.
func (r *rewriter) one(e *Expr) *Expr {
	key := *e
	if key.premise = nil; r.copies[key] == nil && key.Left != nil {
		key.Left, key.Right = r.one(key.Left), r.one(key.Right)
	}
	if r.copies[key] == nil {
		r.copies[key] = &key
	}
	return r.copies[key]
}

package eventb

// Op is an operator. Its value is Rodin's symbol, where it has one of its own.
type Op string

// The operators. Those that stand between their arguments have exactly two, so a ∧ b ∧ c is (a ∧ b) ∧ c.
const (
	Name   Op = "a name"
	Number Op = "a number" // never negative

	True, False                    Op = "⊤", "⊥" // predicates
	Not, And, Or, Implies, Iff     Op = "¬", "∧", "∨", "⇒", "⇔"
	ForAll, Exists                 Op = "∀", "∃"
	Equal, NotEqual, In, NotIn     Op = "=", "≠", "∈", "∉"
	Less, AtMost, Greater, AtLeast Op = "<", "≤", ">", "≥"
	Subset, NotSubset              Op = "⊆", "⊈"
	ProperSubset, NotProperSubset  Op = "⊂", "⊄"
	Finite, Partition              Op = "finite", "partition"

	TrueValue, FalseValue, Booleans, Bool Op = "TRUE", "FALSE", "BOOL", "bool"
	Integers, Naturals, Naturals1         Op = "ℤ", "ℕ", "ℕ1"
	Plus, Minus, Times, Divide, Mod       Op = "+", "−", "∗", "÷", "mod"
	Power, Negate, Succ, Pred             Op = "^", "a minus sign", "succ", "pred"
	Interval, Card, Min, Max              Op = "‥", "card", "min", "max"

	Empty, Set                      Op = "∅", "{…}" // Set lists one member or more
	Pow, Pow1, Product              Op = "ℙ", "ℙ1", "×"
	Union, Inter, Difference        Op = "∪", "∩", "∖"
	UnionOf, InterOf                Op = "union", "inter" // of a set of sets
	Maplet, Dom, Ran, Inverse       Op = "↦", "dom", "ran", "∼"
	Apply, Image                    Op = "…(…)", "…[…]" // the relation, then its argument
	Identity, First, Second         Op = "id", "prj1", "prj2"
	DomRestrict, DomSubtract        Op = "◁", "⩤"
	RanRestrict, RanSubtract        Op = "▷", "⩥"
	Forward, Backward, Override     Op = ";", "∘", "\ue103"
	DirectProduct, Parallel         Op = "⊗", "∥"
	Relations, TotalRelations       Op = "↔", "\ue100"
	SurjectiveRelations             Op = "\ue101"
	TotalSurjectiveRelations        Op = "\ue102"
	PartialFunctions, Functions     Op = "⇸", "→"
	PartialInjections, Injections   Op = "⤔", "↣"
	PartialSurjections, Surjections Op = "⤀", "↠"
	Bijections                      Op = "⤖"

	// These four have Bound names, a predicate and an expression: {x · P ∣ E}. In a Lambda the expression is the whole pair,
	// pattern ↦ value, so that it means the same as a Comprehension.
	Comprehension, Lambda, UnionOver, InterOver Op = "{…∣…}", "λ", "⋃", "⋂"

	// OfType is E ⦂ T, which means E. A bound name that is written with a type has that type as its one argument.
	OfType Op = "⦂"

	Becomes, BecomesIn, BecomesSuch Op = "≔", ":∈", ":∣" // of an Action
)

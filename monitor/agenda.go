package monitor

// An agenda is a heap that holds for each cluster when it is next due, which may be never.
type agenda struct {
	entries []dueTime
	slots   []int32 // where each cluster's entry is
}

type dueTime struct {
	due int64
	id  int32
}

func newAgenda(clusters int) agenda {
	a := agenda{entries: make([]dueTime, clusters), slots: make([]int32, clusters)}
	for id := range int32(clusters) {
		a.place(id, dueTime{due: never, id: id})
	}
	return a
}

func (a *agenda) next() int64 { return a.entries[0].due }

func (a *agenda) pop() int32 {
	id := a.entries[0].id
	a.set(id, never)
	return id
}

func (a *agenda) set(id int32, due int64) {
	at := a.slots[id]
	for at > 0 && due < a.entries[(at-1)/2].due {
		a.place(at, a.entries[(at-1)/2])
		at = (at - 1) / 2
	}
	for child := 2*at + 1; int(child) < len(a.entries); child = 2*at + 1 {
		if int(child+1) < len(a.entries) {
			child += int32(truth(a.entries[child+1].due < a.entries[child].due))
		}
		if due <= a.entries[child].due {
			break
		}
		a.place(at, a.entries[child])
		at = child
	}
	a.place(at, dueTime{due: due, id: id})
}

func (a *agenda) place(at int32, entry dueTime) { a.entries[at], a.slots[entry.id] = entry, at }

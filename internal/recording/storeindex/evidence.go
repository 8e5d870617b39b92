package storeindex

// Evidence is a violation that somebody has yet to look at, and the scans of its PLC that show it.
type Evidence struct {
	// Violation is an ID.
	Violation, PLC string
	Window         Window
}

// A Keeper says what retention must pass over. It is called from the background, and nothing is removed until it knows.
type Keeper func() (all []Evidence, isKnown bool)

// KeeperHolder is embedded in store.Options. Like a Holder, it has no exported member.
type KeeperHolder struct{ keeper *Keeper } // A pointer lets Options be compared.

func (h *KeeperHolder) holder() *KeeperHolder { return h }

// Options is a *store.Options.
type Options interface{ holder() *KeeperHolder }

// Keep gives the options of a store their Keeper.
func Keep(options Options, keeper Keeper) { options.holder().keeper = &keeper }

// Kept asks the Keeper of a store's options, if there is one.
func Kept(options Options) (all []Evidence, isKnown bool) {
	if keeper := options.holder().keeper; keeper != nil {
		return (*keeper)()
	}
	return nil, true
}

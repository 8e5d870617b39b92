package formula

// TimelyAnswer returns the part NOT (c -> passed(T)) of a release that starts with one, or else nil. The time-out of
// a sentence lowers to that form. A poll may see c late, so the engines give it the tolerance as further time.
func TimelyAnswer(release *Node) *Node {
	for release.Op == Or {
		release = release.Args[0]
	}
	if release.Op != Not || release.Args[0].Op != Implies {
		return nil
	}
	limit := release.Args[0].Args[1]
	for limit.Op == Previous {
		limit = limit.Args[0]
	}
	if limit.Op != Passed {
		return nil
	}
	return release
}

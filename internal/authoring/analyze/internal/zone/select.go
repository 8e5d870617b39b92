package zone

// Select returns z with other clocks, and no time passed. Clock k+1 of the result continues clock from[k] of z; to continue 0 is to start.
func (z Zone) Select(from []int) Zone {
	from = append([]int{0}, from...)
	bounds := make([]int64, 0, len(from)*len(from))
	for _, i := range from {
		for _, j := range from {
			bounds = append(bounds, z.at(i, j))
		}
	}
	return Zone{len(from), bounds}
}

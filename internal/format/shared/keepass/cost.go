package keepass

import (
	"slices"

	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// costOf returns what the entries, folders and fields inside an element will take from the budget.
func costOf(parent *xmltree.Element, depth int64) (cost int64) {
	const stepCost = 32 // each group has its own copy of the path to it
	if !parent.HasChildren() {
		return 0
	}
	known := knownChildren[parent.Name]
	for child := range parent.Children() {
		switch child.Name {
		case "Group":
			cost += budget.Entry + stepCost*depth
		case "Entry":
			cost += 2 * budget.Entry // with its dates and other details
		case "String", "Binary", "Item", "Association":
			cost += budget.Value
		default:
			if child.Text != "" && !slices.Contains(known, child.Name) {
				cost += budget.Value
			}
		}
		cost += costOf(child, depth+1)
	}
	return cost
}

package keepass

import (
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text/xmltree"
)

// knownChildren lists, for each element that has any, the children that KeePass defines. Each is
// either read or on the list in docs/formats/kdbx.md.
var knownChildren = namesOf(map[string]string{
	"KeePassFile": "Meta Root",
	"Meta": `Generator HeaderHash SettingsChanged DatabaseName DatabaseNameChanged DatabaseDescription
		DatabaseDescriptionChanged DefaultUserName DefaultUserNameChanged MaintenanceHistoryDays Color
		MasterKeyChanged MasterKeyChangeRec MasterKeyChangeForce MasterKeyChangeForceOnce MemoryProtection
		CustomIcons RecycleBinEnabled RecycleBinUUID RecycleBinChanged EntryTemplatesGroup
		EntryTemplatesGroupChanged HistoryMaxItems HistoryMaxSize LastSelectedGroup LastTopVisibleGroup
		Binaries CustomData`,
	"Root": "Group DeletedObjects",
	"Group": `UUID Name Notes IconID CustomIconUUID Times IsExpanded DefaultAutoTypeSequence EnableAutoType
		EnableSearching LastTopVisibleEntry PreviousParentGroup Tags CustomData Entry Group`,
	"Entry": `UUID IconID CustomIconUUID ForegroundColor BackgroundColor OverrideURL QualityCheck Tags
		PreviousParentGroup Times String Binary AutoType CustomData History`,
	"Times":       "CreationTime LastModificationTime LastAccessTime ExpiryTime Expires UsageCount LocationChanged",
	"String":      "Key Value",
	"Binary":      "Key Value",
	"AutoType":    "Enabled DataTransferObfuscation DefaultSequence Association",
	"Association": "Window KeystrokeSequence",
	"History":     "Entry",
	"CustomData":  "Item",
	"Item":        "Key Value LastModificationTime",
})

// namesOf makes lists and not sets, because comparing a few names is quicker than hashing one.
func namesOf(lists map[string]string) map[string][]string {
	names := map[string][]string{}
	for parent, list := range lists {
		names[parent] = strings.Fields(list)
	}
	return names
}

// addUnknown adds, masked, what a plugin or a later version has put in an element.
// The groups and entries inside it answer for themselves.
func (d *details) addUnknown(parent *xmltree.Element) {
	known := knownChildren[parent.Name]
	for child := range parent.Children() {
		switch {
		case !slices.Contains(known, child.Name):
			d.addAllText(child)
		case child.Name == "Group", child.Name == "Entry":
		case child.HasChildren() && knownChildren[child.Name] != nil:
			d.addUnknown(child)
		}
	}
}

func (d *details) addAllText(e *xmltree.Element) {
	if strings.TrimSpace(e.Text) != "" {
		d.add(vault.Field{Name: e.Name, Secret: true, Minor: true}, e.Text)
	}
	for child := range e.Children() {
		d.addAllText(child)
	}
}

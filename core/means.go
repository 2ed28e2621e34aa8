package core

import (
	"rescate/internal/crypt"
	"rescate/internal/outcome/limit"
)

// means are what detecting and opening a vault may use. Tests use cheaper means.
type means struct {
	deriver      crypt.Deriver
	repairBudget int64 // of each search, in bytes hashed
}

var usualMeans = means{deriver: crypt.Direct, repairBudget: limit.RepairWork}

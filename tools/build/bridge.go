package main

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/page"
)

// bridgeTypes declares every request of the page and its reply, in TypeScript. The type checker
// reads them, so a member that is renamed in Go fails the check wherever the page uses it.
func bridgeTypes() []byte {
	d := declarations{}
	declareOneOf(d, flow.Remedies...)
	declareOneOf(d, page.MoveWays...)
	declareOneOf(d, vault.Authenticated, vault.SecretsOnly, vault.Unauthenticated, vault.NotEncrypted)
	d.typeOf(reflect.TypeFor[page.Failure]())

	requests := "{\n"
	operations := page.Operations()
	for _, name := range slices.Sorted(maps.Keys(operations)) {
		op := operations[name]
		requests += fmt.Sprintf("  %s: { params: %s; reply: %s };\n", name, d.typeOf(op.Params), d.typeOf(op.Reply))
	}
	d["Requests"] = requests + "}"

	out := []byte("// Made by tools/build from the types in internal/shell/page.\n")
	for _, name := range slices.Sorted(maps.Keys(d)) {
		out = fmt.Appendf(out, "\ntype %s = %s;\n", name, d[name])
	}
	return out
}

// declarations holds the text of each TypeScript type, by its name.
type declarations map[string]string

func nameOf(t reflect.Type) string { return strings.ToUpper(t.Name()[:1]) + t.Name()[1:] }

// declareOneOf declares a type of string by all of its values.
func declareOneOf[T ~string](d declarations, values ...T) {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, strconv.Quote(string(value)))
	}
	d[nameOf(reflect.TypeFor[T]())] = strings.Join(quoted, " | ")
}

// typeOf returns the type of the JSON that encoding/json writes for t. It declares any struct that it meets.
func (d declarations) typeOf(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "boolean"
	case reflect.Int, reflect.Int64, reflect.Uint64:
		return "number"
	case reflect.String:
		if d[nameOf(t)] != "" {
			return nameOf(t)
		}
		return "string"
	case reflect.Slice:
		return "Array<" + d.typeOf(t.Elem()) + ">"
	case reflect.Pointer:
		return d.typeOf(t.Elem()) + " | null"
	case reflect.Struct:
		d.declareStruct(t)
		return nameOf(t)
	}
	panic("the bridge cannot carry " + t.String())
}

func (d declarations) declareStruct(t reflect.Type) {
	name := nameOf(t)
	if d[name] != "" {
		return
	}
	d[name] = "Record<string, never>" // also ends the recursion for a type that holds itself
	var members string
	for _, member := range reflect.VisibleFields(t) {
		if !member.Anonymous {
			members += "  " + d.member(member) + ";\n"
		}
	}
	if members != "" {
		d[name] = "{\n" + members + "}"
	}
}

func (d declarations) member(member reflect.StructField) string {
	name, isOptional := strings.CutSuffix(member.Tag.Get("json"), ",omitempty")
	if name == "" {
		panic(member.Name + " has no name in JSON")
	}
	if isOptional {
		return name + "?: " + strings.TrimSuffix(d.typeOf(member.Type), " | null")
	}
	return name + ": " + d.typeOf(member.Type)
}

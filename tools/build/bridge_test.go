package main

import (
	"reflect"
	"testing"
)

func TestAStructIsDeclaredAsItsJSON(t *testing.T) {
	type way string
	type place struct {
		Index int `json:"index"`
	}
	type node struct {
		place
		Way      way    `json:"way"`
		Children []node `json:"children"`
		Parent   *place `json:"parent"`
		Twin     *place `json:"twin,omitempty"`
	}
	d := declarations{}
	declareOneOf[way](d, "up", "down")
	d.typeOf(reflect.TypeFor[node]())
	want := declarations{
		"Way":   `"up" | "down"`,
		"Place": "{\n  index: number;\n}",
		"Node": "{\n  index: number;\n  way: Way;\n  children: Array<Node>;\n" +
			"  parent: Place | null;\n  twin?: Place;\n}",
	}
	if !reflect.DeepEqual(d, want) {
		t.Errorf("got %q", d)
	}
}

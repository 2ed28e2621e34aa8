package message

import "testing"

func TestTheSystemsLanguage(t *testing.T) {
	type settings = map[string]string
	for _, test := range []struct {
		env     settings
		display string
		want    Language
	}{
		{nil, "", English},
		{nil, "es-419", Spanish},
		{settings{"LANG": "es_MX.UTF-8"}, "", Spanish},
		{settings{"LANG": "et_EE.UTF-8"}, "", English},
		{settings{"LANG": "en_GB.UTF-8"}, "es-ES", English},
		{settings{"LANG": "es_ES", "LC_MESSAGES": "en_US"}, "", English},
		{settings{"LC_ALL": "es", "LC_MESSAGES": "en_US"}, "", Spanish},
		{settings{"LANG": "ca_ES.UTF-8", "LANGUAGE": "ca:es:en"}, "", Spanish},
		{settings{"LANG": "es_ES.UTF-8", "LANGUAGE": "en:es"}, "", English},
		{settings{"LC_ALL": "C.UTF-8", "LANGUAGE": "es"}, "", English},
	} {
		if got := SystemLanguage(func(name string) string { return test.env[name] }, test.display); got != test.want {
			t.Errorf("%v gave %d", test, got)
		}
	}
}

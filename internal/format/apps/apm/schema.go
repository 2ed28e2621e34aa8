package apm

import (
	"slices"
	"strings"
)

// A collection is one of APM's 25 kinds of entry.
type collection struct {
	key, entryType, title string
	// fields lists the rest. A * marks a secret.
	fields string
}

var collections = []collection{
	{"entries", "login", "account", "username *password urls"},
	{"totp_entries", "otp", "account", "*secret"},
	{"tokens", "token", "name", "*token type service"},
	{"secure_notes", "note", "name", "*content"},
	{"api_keys", "api-key", "name", "service *key"},
	{"ssh_keys", "ssh-key", "name", "*private_key"},
	{"wifi_credentials", "wifi", "ssid", "*password security_type router_ip"},
	{"recovery_codes", "recovery-codes", "service", "*codes"},
	{"certificates", "certificate", "label", "cert_data *private_key issuer expiry"},
	{"banking_items", "bank", "label", "type *details *cvv expiry redacted"},
	{"documents", "document", "name", "file_name content *password tags expiry"},
	{"audio_files", "audio", "name", "file_name content"},
	{"video_files", "video", "name", "file_name content"},
	{"photo_files", "photo", "name", "file_name content"},
	{"gov_ids", "identity", "name", "type *id_number expiry"},
	{"medical_records", "medical", "label", "*insurance_id *prescriptions *allergies"},
	{"travel_docs", "travel", "label", "*ticket_number *booking_code loyalty_program"},
	{"contacts", "contact", "name", "phone email address emergency"},
	{"cloud_credentials_items", "cloud", "label", "*access_key *secret_key region account_id role expiration"},
	{"k8s_secrets", "kubernetes", "name", "cluster_url namespace expiration"},
	{"docker_registries", "docker", "name", "registry_url username *token"},
	{"ssh_configs", "ssh-config", "alias", "host user port key_path *private_key fingerprint"},
	{"cicd_secrets", "cicd", "name", "*webhook *env_vars"},
	{"software_licenses", "licence", "product_name", "*serial_key activation_info expiration"},
	{"legal_contracts", "contract", "name", "summary parties_involved signed_date"},
}

// historyLog is read like a collection. An identifier can be an ID number.
var historyLog = collection{
	"history",
	"log",
	"",
	"timestamp action category *identifier *old_data hash prev_hash signature",
}

func (c collection) has(field string) (known, secret bool) {
	for name := range strings.FieldsSeq(c.fields) {
		if bare, starred := strings.CutPrefix(name, "*"); bare == field {
			return true, starred
		}
	}
	return false, true
}

// isSpace reports whether a field names the entry's folder. Releases have spelt that four ways.
func (c collection) isSpace(field string) bool {
	if field == "namespace" {
		return c.key != "k8s_secrets" // there it is Kubernetes' own
	}
	return field == "space" || field == "Space" || field == "apm_namespace"
}

func (c collection) holdsFiles() bool {
	named, _ := c.has("file_name")
	return named
}

// isInternal reports whether a top-level key is the app's key material, its own
// credentials or its settings. None of these is ever shown.
func isInternal(key string) bool {
	switch key {
	case "dek", "salt", "retrieval_key", "cloud_credentials", "cloud_token", "github_token",
		"profile", "security_level", "current_space", "current_namespace", "active_policy", "secret_telemetry",
		"plugin_permission_overrides", "vocab_compressed", "failed_attempts", "emergency_mode", "totp_order",
		"anomaly_detection_enabled", "alert_email", "alerts_enabled", "last_cloud_provider",
		"cloud_file_id", "github_repo":
		return true
	}
	prefix, _, found := strings.Cut(key, "_")
	return found && slices.Contains([]string{"recovery", "dropbox", "drive", "autocomplete", "decoy"}, prefix)
}

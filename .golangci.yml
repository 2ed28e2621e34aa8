version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable: [depguard, errorlint, gocritic, lll, misspell, nolintlint, revive, unconvert]
  settings:
    depguard:
      # The table in docs/architecture.md. Tests may import anything.
      rules:
        shell:
          files: ["**/internal/shell/**", "!$test"]
          list-mode: lax
          deny: &ours [{ pkg: rescate/, desc: see the table in docs/architecture.md }]
          allow:
            [
              rescate/core/vault,
              rescate/internal/shell,
              rescate/internal/kit,
              rescate/internal/merge,
              rescate/internal/output,
              rescate/core$,
              rescate/internal/message,
              rescate/internal/detect,
              rescate/internal/format,
              rescate/internal/credential,
              rescate/internal/input,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        kit:
          files: ["**/internal/kit/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/kit,
              rescate/internal/output,
              rescate/core$,
              rescate/internal/detect,
              rescate/internal/format,
              rescate/internal/input,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        merge:
          files: ["**/internal/merge/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [rescate/core/vault, rescate/internal/format, rescate/internal/work, rescate/internal/outcome]
        output:
          files: ["**/internal/output/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/output,
              rescate/internal/message,
              rescate/internal/format,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        core:
          files: ["**/core/*.go", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/message,
              rescate/internal/detect,
              rescate/internal/format,
              rescate/internal/repair,
              rescate/internal/credential,
              rescate/internal/input,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        message:
          files: ["**/internal/message/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [rescate/core/vault, rescate/internal/message, rescate/internal/detect, rescate/internal/text]
        detect:
          files: ["**/internal/detect/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/detect,
              rescate/internal/format,
              rescate/internal/repair,
              rescate/internal/input,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        format:
          files: ["**/internal/format/**", "!$test", "!**/vaulttest/**"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/format$,
              rescate/internal/format/shared,
              rescate/internal/repair,
              rescate/internal/input,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        repair:
          files: ["**/internal/repair/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/repair,
              rescate/internal/input,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        credential:
          files: ["**/internal/credential/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [rescate/core/vault, rescate/internal/credential, rescate/internal/text, rescate/internal/outcome]
        input:
          files: ["**/internal/input/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/input,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        crypt:
          files: ["**/internal/crypt/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow:
            [
              rescate/core/vault,
              rescate/internal/crypt,
              rescate/internal/text,
              rescate/internal/work,
              rescate/internal/outcome,
            ]
        text:
          files: ["**/internal/text/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [rescate/core/vault, rescate/internal/text, rescate/internal/outcome]
        work:
          files: ["**/internal/work/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [rescate/core/vault, rescate/internal/work, rescate/internal/outcome]
        outcome:
          files: ["**/internal/outcome/**", "!$test"]
          list-mode: lax
          deny: *ours
          allow: [rescate/core/vault, rescate/internal/outcome]
        vault:
          files: ["**/core/vault/**", "!$test"]
          list-mode: lax
          deny: *ours
    gocritic:
      disable-all: true
      # No side effect in the header of an if or a switch, and no x = x + y.
      enabled-checks: [initClause, assignOp]
    lll:
      tab-width: 4
    errcheck:
      # Deferred closes of files that were only read, and removal of temporary files.
      exclude-functions: ["(*os.File).Close", "(io/fs.File).Close", os.Remove, os.RemoveAll]
    revive:
      rules:
        - name: context-as-argument
          arguments: [{ allow-types-before: "*testing.T,testing.TB" }]
        - name: error-return
        - name: error-strings
        - name: exported
        - name: package-comments
        - name: receiver-naming
        - name: unused-parameter
        - name: var-naming
    staticcheck:
      dot-import-whitelist: [rescate/wasm/internal/asm]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

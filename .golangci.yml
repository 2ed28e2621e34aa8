version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable: [errorlint, misspell, nolintlint, revive, unconvert]
  settings:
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

#!/bin/sh
# Builds, runs and tests Rescate. Building needs only Go.
set -eu
called_from="$PWD"
cd "$(dirname "$0")"

usage() {
	cat >&2 <<-END
		Usage: ./build.sh [COMMAND]

		  (none)            build the page, the Node runner and the command into dist/
		  run               build, open the sample vault, and say which file to double-click
		  install [PREFIX]  build, and install the command, its manual and completions; by default in ~/.local
		  test              install what the tests need, and run them
		  test quick        the same, but only the linters and the fast tests
		  test deep         the same, and the exhaustive rest: every browser, long sweeps, races, releases
		  test windows      test the Windows command, under Wine
		  bench             measure the speed targets; name parts to run only those
		  fuzz TIME         fuzz each parser for TIME, such as 2m
		  release           build for every system into dist/release/
	END
	exit 2
}

build() {
	command -v go >/dev/null || { echo "Rescate needs Go to build. Install the version that go.mod names." >&2; exit 1; }
	# With the flags of the command's own build, the two share their compiled packages.
	CGO_ENABLED=0 go run -trimpath -buildvcs=false ./tools/build "$@"
}

run_sample() {
	set -- open --reveal --passphrase-file testdata/sample/passphrase.txt testdata/sample/vault.dat
	if node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null; then
		node dist/rescate.mjs "$@"
	else
		dist/rescate "$@"
	fi
	printf '\nNow double-click %s\n' "$PWD/dist/RESCATE_OFFLINE.html"
}

# The command carries the page, the notices and the formats' descriptions, so it works without the other files.
install_command() {
	case "$1" in
	/*) prefix="$1" ;;
	*) prefix="$called_from/$1" ;;
	esac
	bin="$prefix/bin"
	build
	name="rescate$(go env GOEXE)"
	if ! { mkdir -p "$bin" && install -m 755 "dist/$name" "$bin/$name"; }; then
		echo "The command could not be put in $bin. Name a PREFIX that you can write to." >&2
		exit 1
	fi
	echo "Installed $bin/$name"
	install_output man/man1/rescate.1 man
	install_output bash-completion/completions/rescate completion bash
	install_output zsh/site-functions/_rescate completion zsh
	install_output fish/vendor_completions.d/rescate.fish completion fish
	case ":$PATH:" in
	*":$bin:"*) ;;
	*) echo "$bin is not on your PATH. Add it, or type the whole path." ;;
	esac
}

# Saves what the installed command prints. It takes a path under PREFIX/share, and the command's arguments.
install_output() {
	file="$prefix/share/$1"
	shift
	if ! { mkdir -p "$(dirname "$file")" && "$bin/$name" "$@" >"$file"; }; then
		echo "$file could not be written. The command itself is installed, and works without it." >&2
		exit 1
	fi
	echo "Installed $file"
}

run_tests() {
	case "$1" in
	all | quick | deep) build ;;
	windows) build windows ;;
	*) usage ;;
	esac
	sh tools/install.sh "$1"
	sh tools/test.sh "$1"
}

# Go would spend up to a minute on shortening each new input, so that is bounded by tries.
fuzz() {
	for package in $(go list ./...); do
		for target in $(go test -list '^Fuzz' "$package" | grep '^Fuzz' || true); do
			go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 100x "$package"
		done
	done
}

command="${1:-build}"
[ $# -eq 0 ] || shift
case "$command" in
build) build ;;
run) build && run_sample ;;
install) install_command "${1:-$HOME/.local}" ;;
test) run_tests "${1:-all}" ;;
bench) build && sh tools/install.sh bench && RESCATE_PATIENCE=600 node bench/main.js "$@" ;;
fuzz) fuzz "${1:-2m}" ;;
release) build release && ls dist/release ;;
*) usage ;;
esac

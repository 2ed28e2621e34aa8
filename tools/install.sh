#!/bin/sh
# Installs what a suite needs (all, quick, deep, windows or bench), or says what to install.
set -eu

GOLANGCI_LINT=v2.15.0
suite="${1:-all}"

missing=""
need() { # the Debian package, the setting that names the program, and its usual names
	package="$1"
	[ -z "$(printenv "$2" || true)" ] || return 0
	shift 2
	for name in "$@"; do
		if command -v "$name" >/dev/null; then return 0; fi
	done
	missing="$missing $package"
}

find_missing() {
	missing=""
	need bsdutils RESCATE_SCRIPT script
	if [ "$suite" = windows ]; then
		command -v wine >/dev/null || missing="$missing wine wine64"
		command -v x86_64-w64-mingw32-ld >/dev/null || missing="$missing binutils-mingw-w64-x86-64"
		return
	fi
	need chromium RESCATE_CHROMIUM chromium chromium-browser google-chrome "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
	need unzip RESCATE_UNZIP unzip
	need qrencode RESCATE_QRENCODE qrencode
	need qpdf RESCATE_QPDF qpdf
	[ "$suite" != quick ] || return 0
	need firefox-esr RESCATE_FIREFOX firefox-esr firefox /Applications/Firefox.app/Contents/MacOS/firefox
	need webkit2gtk-driver RESCATE_WEBKIT_DRIVER WebKitWebDriver
	need zsh RESCATE_ZSH zsh
	need fish RESCATE_FISH fish
	need mandoc RESCATE_MANDOC mandoc
	need xvfb RESCATE_XVFB Xvfb
	need xdotool RESCATE_XDOTOOL xdotool
	need keepassxc RESCATE_KEEPASSXC keepassxc-cli
	need keepass2 RESCATE_KEEPASS_EXE keepass2
	need mono-mcs RESCATE_MCS mcs
	need oathtool RESCATE_OATHTOOL oathtool
	need age RESCATE_AGE age
	need gnupg RESCATE_GPG gpg
	need openssl RESCATE_OPENSSL openssl
	need pass RESCATE_PASS pass
	need rnp RESCATE_RNP rnp
	need zip RESCATE_ZIP zip
	need 7zip RESCATE_7ZIP 7zz 7z
	need openssh-client RESCATE_SSH_KEYGEN ssh-keygen
	need qemu-user RESCATE_QEMU_ARM64 qemu-aarch64
	[ "$suite" = bench ] || return 0
	need python3 RESCATE_PYTHON python3
	need gocryptfs RESCATE_GOCRYPTFS gocryptfs
	need fuse3 RESCATE_FUSERMOUNT fusermount3 fusermount
}

if ! command -v npm >/dev/null || ! node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)'; then
	echo "The tests need Node.js 20 or later, with npm. Install it and run this again." >&2
	exit 1
fi

find_missing
if [ -n "$missing" ] && command -v apt-get >/dev/null; then
	as_root="env"
	[ "$(id -u)" -eq 0 ] || as_root="sudo -n env"
	echo "Installing:$missing"
	# The list is split into words on purpose.
	# shellcheck disable=SC2086
	{
		$as_root apt-get update -qq &&
			$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing fonts-dejavu-core
	} >/dev/null || true
	find_missing
fi
if [ -n "$missing" ]; then
	echo "The tests need these, and could not install them:$missing" >&2
	echo "Install them. tools/install.sh has the settings, such as RESCATE_CHROMIUM, that name a program off the path." >&2
	exit 1
fi

cmp -s package-lock.json node_modules/.installed || { npm ci && cp package-lock.json node_modules/.installed; }

case "$suite" in bench | windows) exit 0 ;; esac
if ! .tools/golangci-lint version 2>/dev/null | grep -qF "${GOLANGCI_LINT#v}"; then
	echo "Installing golangci-lint $GOLANGCI_LINT"
	GOBIN="$PWD/.tools" go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$GOLANGCI_LINT"
fi

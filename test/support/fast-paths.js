// The page's fast paths, each with a test vault that uses it. Every browser opens these vaults.
export const KERNELS = {
  argon2: "fordan/chacha20",
  scrypt: "cryptomator/household-ctrmac",
  "chacha20-poly1305": "fordan/chacha20",
  blake3: "fordan/chacha20",
  "sha256-kdf": "pwsafe/history-and-attachment",
  "sha256-batch": "kdbx/v40-argon2d-aes", // only to repair it
};

export const WEB_CRYPTO = {
  pbkdf2: "bitwarden/pbkdf2",
  s2k: "openpgp/binary",
  "aes-kdf": "kdb/aes",
  "aes-gcm": "dvault/files-and-variables",
  "aes-cbc": "kdbx/v40-argon2d-aes",
  hmac: "kdbx/v40-argon2d-aes",
  "aes-ctr": "cryptomator/household-ctrmac",
};

export function usesAFastPath(id) {
  return Object.values({ ...KERNELS, ...WEB_CRYPTO }).includes(id);
}

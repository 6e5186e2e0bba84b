import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** A self-signed certificate, for loopback by default. A child given `trustingEnv` accepts it. Needs openssl. */
export function makeCertificate(names = "DNS:localhost,IP:127.0.0.1") {
  const directory = mkdtempSync(join(process.env.HOME as string, "certificate-"));
  const keyPath = join(directory, "key.pem");
  const certPath = join(directory, "cert.pem");
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test";
  execFileSync(
    "openssl",
    [...request.split(" "), "-addext", `subjectAltName=${names}`, "-keyout", keyPath, "-out", certPath],
    { stdio: "pipe" },
  );
  return {
    keyPath,
    certPath,
    key: readFileSync(keyPath),
    cert: readFileSync(certPath),
    trustingEnv: { NODE_EXTRA_CA_CERTS: certPath },
  };
}

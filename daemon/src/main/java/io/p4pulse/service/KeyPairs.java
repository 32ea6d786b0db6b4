package io.p4pulse.service;

import java.io.InputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Detects a private key that does not match its certificate. Without this check, the mistake would
 * only show as failed TLS handshakes.
 */
final class KeyPairs {
  private static final Pattern KEY = Pattern.compile("BEGIN PRIVATE KEY-+([^-]+)");
  private static final Map<String, String> SIGNATURES =
      Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA");

  private KeyPairs() {}

  /**
   * Whether the key does not match the certificate. Returns false for a key type or format that
   * cannot be checked.
   */
  static boolean differ(InputStream certificates, String keyPem) {
    Matcher body = KEY.matcher(keyPem);
    try {
      PublicKey publicKey =
          CertificateFactory.getInstance("X.509").generateCertificate(certificates).getPublicKey();
      String algorithm = SIGNATURES.get(publicKey.getAlgorithm());
      if (algorithm == null || !body.find()) {
        return false;
      }
      var encoded = new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(body.group(1)));
      Signature signature = Signature.getInstance(algorithm);
      signature.initSign(KeyFactory.getInstance(publicKey.getAlgorithm()).generatePrivate(encoded));
      byte[] signed = signature.sign();
      signature.initVerify(publicKey);
      return !signature.verify(signed);
    } catch (GeneralSecurityException e) {
      return true;
    }
  }
}

package dev.picket.resp.tls;

import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.X509Certificate;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/** One certificate chain and its key. As in Redis, it is offered whichever CAs the peer names. */
final class Identity extends X509ExtendedKeyManager {
  private static final String ALIAS = "picket";

  private final List<X509Certificate> chain;
  private final PrivateKey key;

  Identity(List<X509Certificate> chain, PrivateKey key) throws GeneralSecurityException {
    this.chain = chain;
    this.key = key;
    if (!keyFitsCertificate()) {
      throw new GeneralSecurityException("the key does not belong to the certificate");
    }
  }

  private boolean keyFitsCertificate() throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA", "DSA" -> "SHA256with" + key.getAlgorithm();
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    if (key.getAlgorithm().equals("RSASSA-PSS")) {
      signature.setParameter(
          new PSSParameterSpec("SHA-256", "MGF1", MGF1ParameterSpec.SHA256, 32, 1));
    }
    signature.initSign(key);
    signature.update((byte) 1);
    byte[] signed = signature.sign();
    signature.initVerify(chain.get(0).getPublicKey());
    signature.update((byte) 1);
    try {
      return signature.verify(signed);
    } catch (SignatureException differentSize) {
      return false;
    }
  }

  private @Nullable String aliasFor(String... keyTypes) {
    return List.of(keyTypes).contains(key.getAlgorithm()) ? ALIAS : null;
  }

  @Override
  public @Nullable String chooseEngineClientAlias(
      String[] types, Principal[] cas, SSLEngine engine) {
    return aliasFor(types);
  }

  @Override
  public @Nullable String chooseEngineServerAlias(String type, Principal[] cas, SSLEngine engine) {
    return aliasFor(type);
  }

  @Override
  public @Nullable String chooseClientAlias(String[] types, Principal[] cas, Socket socket) {
    return aliasFor(types);
  }

  @Override
  public @Nullable String chooseServerAlias(String type, Principal[] cas, Socket socket) {
    return aliasFor(type);
  }

  @Override
  public String[] getClientAliases(String type, Principal[] cas) {
    return new String[] {ALIAS};
  }

  @Override
  public String[] getServerAliases(String type, Principal[] cas) {
    return getClientAliases(type, cas);
  }

  @Override
  public X509Certificate[] getCertificateChain(String alias) {
    return chain.toArray(X509Certificate[]::new);
  }

  @Override
  public PrivateKey getPrivateKey(String alias) {
    return key;
  }
}

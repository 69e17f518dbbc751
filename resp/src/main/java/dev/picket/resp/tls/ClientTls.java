package dev.picket.resp.tls;

import dev.picket.resp.config.ConfigException;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** TLS for a program that is only a client, from the PEM files that redis-cli takes. */
public final class ClientTls {
  private ClientTls() {}

  /**
   * Reads the files.
   *
   * @param authorities null for those that the JVM trusts
   * @param certificate null to show none
   * @param key null if it is in the certificate's file
   */
  public static SSLContext context(
      @Nullable Path authorities, @Nullable Path certificate, @Nullable Path key)
      throws ConfigException {
    Path reading = authorities;
    try {
      TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
      trust.init(authorities == null ? null : Contexts.storeOf(Contexts.certificates(authorities)));
      KeyManager[] identity = {};
      if (certificate != null) {
        reading = certificate;
        List<X509Certificate> chain = Contexts.certificates(certificate);
        reading = key == null ? certificate : key;
        identity =
            new KeyManager[] {
              new Identity(chain, PrivateKeys.read(reading, "", chain.get(0).getPublicKey()))
            };
      }
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(identity, trust.getTrustManagers(), null);
      return context;
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new ConfigException("Cannot load " + reading + ": " + Contexts.cause(e));
    }
  }
}

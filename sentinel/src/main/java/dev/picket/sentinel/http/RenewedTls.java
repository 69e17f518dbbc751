package dev.picket.sentinel.http;

import dev.picket.resp.tls.Tls;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.SslContext;
import io.vertx.core.net.SSLEngineOptions;
import io.vertx.core.spi.tls.SslContextFactory;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSessionContext;

/**
 * Has Vert.x take its engines from {@link Tls}, which reads every key format and follows renewals.
 */
final class RenewedTls extends SSLEngineOptions {
  private final Tls tls;

  RenewedTls(Tls tls) {
    this.tls = tls;
  }

  @Override
  public SSLEngineOptions copy() {
    return new RenewedTls(tls);
  }

  @Override
  public SslContextFactory sslContextFactory() {
    return Engines::new;
  }

  private final class Engines extends SslContext {
    @Override
    public boolean isClient() {
      return false;
    }

    @Override
    public SSLEngine newEngine(ByteBufAllocator allocator) {
      return tls.serverEngine();
    }

    @Override
    public SSLEngine newEngine(ByteBufAllocator allocator, String host, int port) {
      return tls.serverEngine();
    }

    @Override
    public List<String> cipherSuites() {
      return List.of(tls.serverEngine().getEnabledCipherSuites());
    }

    @Override
    @SuppressWarnings("deprecation") // Netty still makes every context have one.
    public io.netty.handler.ssl.ApplicationProtocolNegotiator applicationProtocolNegotiator() {
      return List::of;
    }

    @Override
    public SSLSessionContext sessionContext() {
      throw new UnsupportedOperationException("each certificate has a context of its own");
    }
  }
}

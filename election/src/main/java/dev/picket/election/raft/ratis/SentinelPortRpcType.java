package dev.picket.election.raft.ratis;

import org.apache.ratis.conf.Parameters;
import org.apache.ratis.rpc.RpcFactory;
import org.apache.ratis.rpc.RpcType;

/** Ratis instantiates its transport by class name. This hands it the one in the parameters. */
public final class SentinelPortRpcType implements RpcType {
  static Parameters parametersFor(SentinelPortRpc rpc) {
    Parameters parameters = new Parameters();
    parameters.put(SentinelPortRpc.class.getName(), rpc, SentinelPortRpc.class);
    return parameters;
  }

  @Override
  public String name() {
    return SentinelPortRpcType.class.getName();
  }

  @Override
  public RpcFactory newFactory(Parameters parameters) {
    return parameters.getNonNull(SentinelPortRpc.class.getName(), SentinelPortRpc.class);
  }
}

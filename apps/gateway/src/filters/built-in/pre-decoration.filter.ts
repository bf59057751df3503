import { addForwardedHeaders, clientHost, publicPrefix } from '#libs/proxy';
import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';

/** Takes the target from the route, unless an earlier filter has chosen one, and tells the service who is calling. */
export const preDecorationFilter: GatewayFilter = {
  ...placed('pre', 'PreDecorationFilter'),
  run(context) {
    const { match, headers, requestHeaders, served } = context;
    const target = (context.target ??= match?.route.target);
    if (target === undefined || target.kind === 'forward' || match?.route.cloud) return;

    const { addProxyHeaders, addHostHeader } = context.settings;
    if (addHostHeader) requestHeaders['host'] ??= clientHost(headers);
    if (!addProxyHeaders) return;
    const prefix = publicPrefix(headers, served.contextPath, match?.prefix ?? '');
    addForwardedHeaders(requestHeaders, headers, context.peerAddress, prefix);
  },
};

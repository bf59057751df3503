import { HUB_PATH, HUB_PROTOCOL } from '#libs/bus';
import { HttpError, type Platform, type RequestHandler, sendError } from '#libs/service';
import { serverSettings } from '../server-settings.js';

/** Lets instances in to the bus. They have passed Basic auth by now. */
export function hubEntrance(platform: Platform, next: RequestHandler): RequestHandler {
  const hubPath = platform.settings.bind(serverSettings).prefix + HUB_PATH;
  return (served) => {
    const { request, response, path } = served;
    if (path !== hubPath || request.headers.upgrade !== HUB_PROTOCOL || !platform.bus.isHub) return next(served);
    try {
      // The check of Host keeps out browsers, which cannot ask for this upgrade. Instances may use any name for us.
      platform.guard({ headers: { ...request.headers, host: undefined } });
    } catch (error) {
      if (error instanceof HttpError) return sendError(response, error);
      throw error;
    }
    served.route = hubPath;
    response.writeHead(101, { connection: 'upgrade', upgrade: HUB_PROTOCOL }).flushHeaders();
    void platform.bus.accept(request.socket);
  };
}

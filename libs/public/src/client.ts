export {
  type Client,
  declareClient,
  endpoint,
  type Interceptor,
  Outbound,
  relayCaller,
  serviceToken,
  StatusError,
} from '#libs/client';

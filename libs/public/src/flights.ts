export { ConnectionClient, CostClient, type Flight, type Route } from '#libs/flights';

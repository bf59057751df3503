export { type Discovery, EurekaClient, type ServiceInstance } from '#libs/discovery';

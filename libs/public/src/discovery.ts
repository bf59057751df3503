export { Discovery, EurekaClient, type ServiceInstance } from '#libs/discovery';

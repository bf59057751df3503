package tarmac;

import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.cloud.gateway.filter.ratelimit.KeyResolver;
import org.springframework.cloud.gateway.filter.ratelimit.PrincipalNameKeyResolver;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import reactor.core.publisher.Mono;

@Configuration(proxyBeanMethods = false)
@ConditionalOnProperty("spring.data.redis.port")
class KeyResolvers {
  /** Spring's default, which it leaves out as soon as there is another. */
  @Bean
  @Primary
  KeyResolver principalNameKeyResolver() {
    return new PrincipalNameKeyResolver();
  }

  @Bean
  KeyResolver callerKeyResolver() {
    return exchange -> Mono.justOrEmpty(exchange.getRequest().getHeaders().getFirst("caller"));
  }
}

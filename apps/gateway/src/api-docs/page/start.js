/* global document, fetch, location, URLSearchParams, SwaggerUIBundle, SwaggerUIStandalonePreset */

const notice = document.querySelector('#notice');

/** An access token in this page's own query opens the documents of routes that need one. */
function withOwnQuery(url) {
  const query = new URLSearchParams(location.search);
  query.delete('urls.primaryName');
  return query.size > 0 ? `${url}&${query}` : url;
}

function show(services) {
  SwaggerUIBundle({
    dom_id: '#docs',
    urls: services.map(({ name, url }) => ({ name, url: withOwnQuery(url) })),
    'urls.primaryName': new URLSearchParams(location.search).get('urls.primaryName') ?? undefined,
    presets: [SwaggerUIBundle.presets.apis, SwaggerUIStandalonePreset],
    layout: 'StandaloneLayout',
    validatorUrl: null,
    deepLinking: true,
    displayRequestDuration: true,
  });
}

try {
  const reply = await fetch('services');
  if (!reply.ok) throw new Error(`the gateway answered ${reply.status}`);
  const services = await reply.json();
  if (services.length > 0) show(services);
  else notice.textContent = 'No routed service gave an API document. Reload this page once one is up.';
} catch (error) {
  notice.textContent = `The list of services could not be loaded: ${error.message}`;
}

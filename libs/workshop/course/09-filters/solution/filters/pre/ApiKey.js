// context.headers['a-name']     a header, in lower case
// context.pathMatches('/a/**')  does the path fit?
// context.fail(status, text)    refuses the request
export default {
  shouldFilter: (context) => context.pathMatches('/api/costs/**'),

  run(context) {
    if (context.headers['x-api-key'] === 'open-sesame') return;
    context.fail(401, 'Fares need an API key');
  },
};

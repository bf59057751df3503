// context.headers['a-name']     a header, in lower case
// context.pathMatches('/a/**')  does the path fit?
// context.fail(status, text)    refuses the request
export default {
  shouldFilter: (context) => true,

  run(context) {
    // Nothing yet.
  },
};

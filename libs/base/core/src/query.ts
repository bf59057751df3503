/** The parameters of a request's target, such as `/fares?page=2`. */
export const queryOf = (target: string = ''): URLSearchParams => new URLSearchParams(/\?.*/.exec(target)?.[0]);

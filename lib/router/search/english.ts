/** Grammar and greetings, which are neither indexed nor searched for. */
export const STOP_WORDS: ReadonlySet<string> = new Set(
  `
  a about above after again against all also am an and any are as at be because been before being below
  between both but by can cannot could d did do does doing don during each either else for from further
  had has have having he hello her here hers hey hi him his how i if in into is it its itself just
  kindly ll m may me might more most must my myself no nor not of on once only or other our ours over
  own please re s same shall she should so some such t than thank thanks that the their theirs them then
  there these they this those through to too under until upon us ve very via was we were what when where
  whether which while who whom whose why will with within without would you your yours
  `
    .trim()
    .split(/\s+/),
);

/**
 * Words that fill any request. Tool descriptions seldom use them, so by the catalog's own statistics
 * they would pass for rare and telling.
 */
export const EVERYDAY_WORDS = `
  able actually ago almost along already always among another anyone anything anyway around assist away
  back bad based become begin believe best better big bit certain come consider currently definitely
  different done easy enough especially even ever every everyone everything exactly far feel few first
  give given go good got great guess happen hard hear heard help hope however idea important include
  instead interest keep kind know last later least less let like likely little long look lot love made
  many maybe mean much near need never next nice often okay one particular people perhaps possible
  prefer pretty probably provide put quite rather real really regarding related right say see seem
  several simply since someone something sometimes soon sort specific specifically still stuff sure take
  tell thing think though today together try two understand use usually various want way well whatever
  wish wonder yet
`;

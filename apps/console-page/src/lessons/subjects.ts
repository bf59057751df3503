// What stands after #/lessons/ in place of a lesson.
export const TOUR_SUBJECT = 'tour';
/** A term may follow, after a colon. */
export const GLOSSARY_SUBJECT = 'glossary';

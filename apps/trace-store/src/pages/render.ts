import Handlebars from 'handlebars';
import { stylesheetOf } from '#libs/diagrams';
import { pageFile, pageStyles } from '#libs/pages';

const read = (name: string): string => pageFile(name, import.meta.url);

const handlebars = Handlebars.create();
handlebars.registerPartial({ layout: read('layout.hbs'), services: read('services.hbs') });

const compile = (name: string): Handlebars.TemplateDelegate => handlebars.compile(read(name), { preventIndent: true });
const templates = { list: compile('list.hbs'), trace: compile('trace.hbs'), notice: compile('notice.hbs') };
const style = pageStyles('style.css', import.meta.url, stylesheetOf('waterfall'));

export type PageName = keyof typeof templates;

export const render = (page: PageName, view: object): string => templates[page]({ ...view, style });

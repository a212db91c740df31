import { normaliseName } from './requirements.js';
import { isStandardLibrary } from './standard-library.js';

/** Imports whose package has another name. The longest dotted prefix wins. */
const PACKAGES = new Map(
  Object.entries({
    Bio: 'biopython',
    Crypto: 'pycryptodome',
    Cryptodome: 'pycryptodomex',
    MySQLdb: 'mysqlclient',
    OpenSSL: 'pyopenssl',
    PIL: 'pillow',
    allel: 'scikit-allel',
    attr: 'attrs',
    barcode: 'python-barcode',
    bs4: 'beautifulsoup4',
    bson: 'pymongo',
    cairo: 'pycairo',
    camelot: 'camelot-py',
    community: 'python-louvain',
    cpuinfo: 'py-cpuinfo',
    cv2: 'opencv-python-headless',
    dateutil: 'python-dateutil',
    decouple: 'python-decouple',
    dns: 'dnspython',
    docx: 'python-docx',
    dotenv: 'python-dotenv',
    faiss: 'faiss-cpu',
    ffmpeg: 'ffmpeg-python',
    fitz: 'pymupdf',
    fpdf: 'fpdf2',
    frontmatter: 'python-frontmatter',
    git: 'gitpython',
    github: 'pygithub',
    gitlab: 'python-gitlab',
    'google.api_core': 'google-api-core',
    'google.auth': 'google-auth',
    'google.genai': 'google-genai',
    'google.generativeai': 'google-generativeai',
    'google.oauth2': 'google-auth',
    'google.protobuf': 'protobuf',
    googleapiclient: 'google-api-python-client',
    gridfs: 'pymongo',
    grpc: 'grpcio',
    imblearn: 'imbalanced-learn',
    jose: 'python-jose',
    jwt: 'pyjwt',
    kafka: 'kafka-python',
    magic: 'python-magic',
    markdown_it: 'markdown-it-py',
    mpl_toolkits: 'matplotlib',
    'mpl_toolkits.basemap': 'basemap',
    mysql: 'mysql-connector-python',
    nacl: 'pynacl',
    odf: 'odfpy',
    osgeo: 'gdal',
    pdfminer: 'pdfminer-six',
    pkg_resources: 'setuptools',
    pptx: 'python-pptx',
    psycopg: 'psycopg[binary]',
    psycopg2: 'psycopg2-binary',
    pylab: 'matplotlib',
    pywt: 'pywavelets',
    rapidjson: 'python-rapidjson',
    ruamel: 'ruamel-yaml',
    serial: 'pyserial',
    shapefile: 'pyshp',
    skbio: 'scikit-bio',
    skfuzzy: 'scikit-fuzzy',
    skimage: 'scikit-image',
    sklearn: 'scikit-learn',
    skopt: 'scikit-optimize',
    sksurv: 'scikit-survival',
    slugify: 'python-slugify',
    snappy: 'python-snappy',
    snowflake: 'snowflake-connector-python',
    'snowflake.snowpark': 'snowflake-snowpark-python',
    socks: 'pysocks',
    speech_recognition: 'speechrecognition',
    stdnum: 'python-stdnum',
    tabula: 'tabula-py',
    talib: 'ta-lib',
    ulid: 'python-ulid',
    umap: 'umap-learn',
    usb: 'pyusb',
    websocket: 'websocket-client',
    whisper: 'openai-whisper',
    yaml: 'pyyaml',
    z3: 'z3-solver',
    zmq: 'pyzmq',
  }),
);

/** Namespaces that many packages share, with how many parts of an import name the package. */
const NAMESPACES = new Map(
  Object.entries({ 'google.cloud': 3, google: 2, 'azure.storage': 3, 'azure.keyvault': 3, azure: 2 }),
);

/** The PyPI packages that provide these dotted imports, sorted. Pass `from a import b` as `a.b`. */
export function packagesFor(imports: string[]): string[] {
  return [...new Set(imports.flatMap((name) => packageFor(name.split('.')) ?? []))].sort();
}

function packageFor(parts: string[]): string | undefined {
  const [top] = parts;
  if (!top || isStandardLibrary(top)) return undefined;
  for (let length = parts.length; length > 0; length--) {
    const prefix = parts.slice(0, length).join('.');
    const known = PACKAGES.get(prefix);
    if (known) return known;
    const depth = NAMESPACES.get(prefix);
    if (depth) return parts.length < depth ? undefined : normaliseName(parts.slice(0, depth).join('-'));
  }
  return normaliseName(top);
}
